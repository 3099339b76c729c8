package io.stampring.cli.internal.tail;

/** A sink whose messages are safe only some time after a flush. Until then a lossless tail keeps them in the ring. */
public interface RemoteSink extends Sink {
    /** Comes before {@link #begin}. Throws for {@code NOT_FOUND} if the path no longer leads to that ring. */
    void attach(RingAttachment attachment);

    /** Nothing more will come before this position, whether or not a gap was reported. */
    void advanceTo(long position);

    /** The ring need not keep what lies before this sequence. Never waits. */
    long confirmed();

    /** Comes after the last message of each file, and waits until all is confirmed. After Ctrl-C it waits briefly. */
    void finish();
}
