package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.write.JournalWriteLoop;
import io.stampring.ring.Wakeup;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;

/**
 * Writes every message of a ring to a journal. It is a durable subscriber that acknowledges only what it has written, so
 * whatever has left the ring is in the journal, and while no writer runs the publisher stops at a full ring.
 *
 * <pre>{@code
 * try (JournalWriter writer = JournalWriter.open(ring, directory)) {
 *     while (!writer.isFinished()) {
 *         writer.await(1, SECONDS);
 *         writer.poll();
 *     }
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it. Any thread may call {@link #close} and {@link #written}.
 */
public final class JournalWriter implements AutoCloseable {
    private final JournalWriteLoop loop;

    private JournalWriter(JournalWriteLoop loop) {
        this.loop = loop;
    }

    /** Opens with the {@linkplain JournalConfig#defaults defaults}. */
    public static JournalWriter open(Path ring, Path directory) {
        return open(ring, directory, JournalConfig.defaults());
    }

    /**
     * Starts a journal with the ring's oldest message, or carries one on with no repeat and no hole. It creates the
     * directory if need be. The ring must exist.
     *
     * @throws StampringException if the journal has a writer, the durable name is in use, the directory holds
     *     something else, or the journal keeps another ring that still exists
     * @throws IllegalArgumentException if a segment's size or duration is more than what is to be retained
     */
    public static JournalWriter open(Path ring, Path directory, JournalConfig config) {
        return new JournalWriter(new JournalWriteLoop(ring, directory, config.settings));
    }

    /**
     * Writes and acknowledges one batch of what is waiting. It also syncs, starts and removes segments when that is due,
     * and moves to a re-created ring, so call it while the ring is quiet too. Allocates nothing for a message.
     *
     * @return how many messages it wrote
     * @throws StampringException with {@code FULL} if the disk is. The batch is then not acknowledged, and the next poll,
     *     or the next writer, writes it.
     */
    public int poll() {
        return loop.poll();
    }

    /** Sleeps until {@link #poll} has work, which gives {@code READY}, or the publisher has changed. */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        return loop.await(unit.toNanos(timeout));
    }

    /** Whether the latest publisher has closed or died, and all that it published has been written. */
    public boolean isFinished() {
        return loop.isFinished();
    }

    /** The sequence after the last one written, in the latest run. */
    public long position() {
        return loop.position();
    }

    /** How many messages this writer has written since it was opened. */
    public long written() {
        return loop.written();
    }

    /**
     * How many sequences this writer has written as gaps since it was opened, and how many were published to a deleted
     * ring after it had moved on to the new one.
     */
    public long lost() {
        return loop.lost();
    }

    /** How many runs this writer has recorded as {@linkplain JournalInfo.Ending#CUT cut} since it was opened. */
    public long cuts() {
        return loop.cuts();
    }

    /**
     * The writer as an agent for an {@link org.agrona.concurrent.AgentRunner}, whose error handler hears of every
     * failure. On a full disk it keeps trying, and any other failure ends it. Closing the runner closes the writer.
     *
     * @param name becomes the thread's name
     */
    public Agent asAgent(String name) {
        return new Agent() {
            @Override
            public int doWork() {
                try {
                    return poll();
                } catch (RuntimeException | Error e) { // an Error would end the runner without closing the writer
                    if (e instanceof StampringException failure && failure.reason() == StampringException.Reason.FULL) {
                        throw e;
                    }
                    throw new AgentTerminationException(e.getMessage(), e);
                }
            }

            @Override
            public void onClose() {
                close();
            }

            @Override
            public String roleName() {
                return name;
            }
        };
    }

    /**
     * Syncs, if the configuration asks for syncing, and releases the journal. The durable name stays in the ring and holds the
     * publisher back, until a writer returns or {@link io.stampring.ring.Ring#forget} drops it. From a ring
     * that has been deleted, to which no writer can return, the name is dropped.
     */
    @Override
    public void close() {
        loop.close();
    }
}
