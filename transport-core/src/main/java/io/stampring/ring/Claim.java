package io.stampring.ring;

import io.stampring.internal.os.Platform;
import io.stampring.internal.os.Window;
import java.nio.ByteBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Space in the ring to encode a message into, with no copy. Make one and reuse it. Belongs to the publishing thread.
 *
 * <pre>{@code
 * try (claim) {  // aborts if the encoder throws
 *     if (publisher.tryClaim(QUOTE, 32, claim) >= 0) {
 *         encode(claim.buffer());
 *         claim.commit();
 *     }
 * }
 * }</pre>
 */
public final class Claim implements AutoCloseable {
    private final Window window;
    private @Nullable Publisher publisher;
    private boolean open;
    private int type;
    private int reserved;

    /** A claim on nothing, to pass to {@link Publisher#tryClaim}. */
    public Claim() {
        Platform.current(); // names a missing JVM flag, before Agrona fails without it
        window = new Window();
    }

    /** The claimed bytes, from index 0. They hold old data, not zeros. Empty while the claim is not open. */
    public MutableDirectBuffer buffer() {
        return window;
    }

    /**
     * The claimed bytes as a direct, big-endian buffer at position 0, with no copy and no allocation. Each call gives
     * the same object, reset. It is empty once the claim has ended; a slice or duplicate of it must not be used after
     * that.
     *
     * <p>Its position has no effect on {@link #commit()}. To publish only what was written, pass that to {@link
     * #commit(int)}.
     */
    public ByteBuffer byteBuffer() {
        return window.forWriting();
    }

    /** Publishes all the claimed bytes, and returns their sequence. */
    public long commit() {
        return commit(reserved);
    }

    /** Publishes the first {@code length} of the claimed bytes, and returns their sequence. */
    public long commit(int length) {
        if (!open || publisher == null) {
            throw new IllegalStateException("this claim is not open; commit once after each successful tryClaim");
        }
        if (length < 0 || length > reserved) {
            throw new IllegalArgumentException("cannot commit " + length + " bytes of a claim on " + reserved);
        }
        end();
        return publisher.commitClaim(type, reserved, length);
    }

    /** Publishes nothing: the next message gets this sequence. Does nothing unless the claim is open. */
    public void abort() {
        if (open && publisher != null) {
            end();
            publisher.abortClaim();
        }
    }

    /** The same as {@link #abort}. The claim can be used again. */
    @Override
    public void close() {
        abort();
    }

    /** A close aborts the claim, but may come from another thread, so it leaves our fields alone. */
    boolean isOpen() {
        return open && publisher != null && !publisher.isClosed();
    }

    void begin(Publisher owner, int messageType, long address, int length) {
        if (publisher != owner) {
            publisher = owner;
            window.keepAlive(owner);
        }
        open = true;
        type = messageType;
        reserved = length;
        window.show(address, length);
    }

    private void end() {
        open = false;
        window.hide();
    }
}
