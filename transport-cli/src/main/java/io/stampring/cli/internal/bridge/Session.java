package io.stampring.cli.internal.bridge;

/**
 * What a receiver knows of one publication that it reads. A sender that marks its envelopes jumps only over what its ring
 * no longer has. That is worth something only to a receiver that has used every envelope from the first, so any other
 * rejects the publication, and the sender starts a new one.
 */
final class Session {
    final DescriptionAssembler description = new DescriptionAssembler();
    final Times times = new Times();

    private final Runnable rejection;
    private boolean begun;
    private boolean marked;
    private boolean missed;
    private boolean rejected;
    private boolean ended;

    Session(Runnable rejection) {
        this.rejection = rejection;
    }

    /** Returns whether an envelope that came with this reserved value is to be opened. */
    boolean admits(long mark) {
        if (!begun) {
            begun = true;
            marked = mark == Envelope.FIRST_MARK;
            if (mark == Envelope.LATER_MARK) {
                reject();
            }
        }
        return !rejected;
    }

    boolean isMarked() {
        return marked;
    }

    /** An envelope could not be used. */
    void onMiss() {
        missed = true;
    }

    /** For when the mirror follows this session's ring. Returns whether its envelopes may be acted on. */
    boolean rejectUnlessWhole() {
        if (marked && missed && !rejected) {
            reject();
        }
        return !rejected;
    }

    /** Its sender has closed it, or has timed out. */
    void onEnd() {
        ended = true;
    }

    boolean hasEnded() {
        return ended;
    }

    private void reject() {
        rejected = true;
        rejection.run();
    }
}
