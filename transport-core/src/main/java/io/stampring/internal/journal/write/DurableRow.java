package io.stampring.internal.journal.write;

import io.stampring.internal.file.MappedFile;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.Registration;
import io.stampring.internal.ring.RingFile;
import java.nio.file.Path;

/**
 * A journal writer's row in one ring file. It keeps the file open, because nobody can forget a durable name by the
 * ring's path once the file is deleted, and the file's publisher would wait for that name for ever. One thread.
 */
final class DurableRow implements AutoCloseable {
    private final RingFile file;
    private final String name;
    /** The sequence up to which the ring's messages are written or counted, once the writer has left. */
    private long accountedUpTo;

    DurableRow(Path ring, String name) {
        file = RingFile.open(ring, MappedFile.Access.CONTROL);
        this.name = name;
    }

    long ringId() {
        return Source.of(file.header()).id();
    }

    /** After the writer's subscriber has closed: frees the row if the file has been deleted. */
    void leaveAt(long sequence) {
        accountedUpTo = sequence;
        if (file.shared().isUnlinked()) {
            Registration.forget(file, name);
        }
    }

    boolean hasLivePublisher() {
        return new Epochs(file).current().state() == PublisherBlock.STATE_LIVE;
    }

    /** How many sequences have been published since the writer left, or since this was last asked. */
    long takeUnwritten() {
        long count = Math.max(0, file.published() - accountedUpTo);
        accountedUpTo += count;
        return count;
    }

    @Override
    public void close() {
        file.mapped().discard();
    }
}
