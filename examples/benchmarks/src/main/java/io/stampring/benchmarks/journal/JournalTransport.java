package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.RingTransport;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.MessageHandler;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Our ring, read by a journal subscriber that is never lapped. No writer runs, since it would need a third core. */
public final class JournalTransport extends RingTransport {
    @Override
    public Receiver receiver(String channel, Handler handler) throws InterruptedException {
        JournalSubscriber subscriber = JournalSubscriber.open(
                Settings.awaitFile(channel + ".ring"), emptyJournal(), JournalSubscriberOptions.defaults());
        MessageHandler adapter = (sequence, type, message) -> handler.onMessage(message, 0, message.capacity());
        return () -> subscriber.poll(adapter, Settings.POLL_LIMIT);
    }

    private static Path emptyJournal() {
        try {
            return Files.createTempDirectory(Settings.DIRECTORY, "journal-");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
