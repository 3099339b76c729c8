package io.stampring.cli.internal.tail;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.JournalRun;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Follows a path: waits for a ring to appear there, and moves on to each file that replaces it. */
public final class Tail {
    private static final long APPEARANCE_POLL_MILLIS = 20;

    private Tail() {}

    /** Returns the exit code. */
    public static int run(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        CountingSink counter = new CountingSink(settings, sink);
        Start start = settings.start();
        while (true) {
            RingTail tail = open(path, settings, start, sink, counter);
            if (tail == null) {
                awaitFile(path, sink::check);
            } else {
                try (tail) {
                    if (tail.run() == RingTail.Outcome.DONE) {
                        return counter.exitCode();
                    }
                }
                Stderr.say(path + " was replaced; following the new file from its first message");
            }
            start = tail == null || counter.awaitsTime() ? start.orIfNew(Start.at(0)) : Start.at(0);
        }
    }

    /** The check throws if there is no point in waiting. */
    public static void awaitFile(Path path, Runnable check) throws InterruptedException {
        Stderr.chat("waiting for " + path + " to appear");
        do {
            check.run();
            Thread.sleep(APPEARANCE_POLL_MILLIS);
        } while (!Files.exists(path));
    }

    public static Source source(JournalRun run) {
        return new Source(run.ringId(), run.maxMessage(), run.contentType(), run.schema(), run.hasTimestamps());
    }

    private static @Nullable RingTail open(
            Path path, TailSettings settings, Start start, Sink sink, CountingSink counter) {
        try {
            return new RingTail(path, settings, start, sink, counter);
        } catch (StampringException e) {
            if (e.reason() == StampringException.Reason.NOT_FOUND && settings.until() != TailSettings.Until.CAUGHT_UP) {
                if (!settings.after().isEmpty() && Files.exists(path)) {
                    throw e; // it is an upstream that is missing
                }
                return null;
            }
            throw e;
        }
    }
}
