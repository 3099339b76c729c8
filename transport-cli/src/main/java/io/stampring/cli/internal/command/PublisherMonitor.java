package io.stampring.cli.internal.command;

import io.stampring.cli.internal.report.BackPressure;
import io.stampring.cli.internal.report.LagReport;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Ticker;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingInfo;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Monitors a running publisher: shows its progress, and says if it is held back or its file goes away. */
final class PublisherMonitor implements AutoCloseable {
    private final Publisher publisher;
    private final Path path;
    private final long first;
    private final @Nullable Supplier<String> detail;
    private final AtomicBoolean warned = new AtomicBoolean();
    private final BackPressure backPressure = new BackPressure();
    private final Ticker ticker;
    private long shown = -1;

    PublisherMonitor(Publisher publisher, Path path, @Nullable Supplier<String> detail) {
        this.detail = detail;
        this.publisher = publisher;
        this.path = path;
        first = publisher.nextSequence();
        ticker = new Ticker(this::tick);
    }

    void checkFile() {
        if (publisher.isUnlinked() && !warned.getAndSet(true)) {
            Stderr.say(path + " was deleted or replaced, and only its old subscribers get these messages; publish again"
                    + " to reach new ones");
        }
    }

    @Override
    public void close() {
        ticker.close();
    }

    private void tick() {
        checkFile();
        RingInfo ring = publisher.info();
        backPressure.notice(ring, System.nanoTime()).ifPresent(Stderr::say);
        if (detail != null && Stderr.isTerminal()) {
            String holders = ring.published() == shown ? LagReport.holders(ring) : "";
            shown = ring.published();
            Stderr.progress(Units.count(shown - first) + " published" + detail.get()
                    + (holders.isEmpty() ? "" : ", waiting for " + holders));
        }
    }
}
