package io.stampring.benchmarks.journal;

import io.aeron.Aeron;
import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Subscription;
import io.aeron.archive.Archive;
import io.aeron.archive.ArchiveThreadingMode;
import io.aeron.archive.ArchivingMediaDriver;
import io.aeron.archive.client.AeronArchive;
import io.aeron.archive.status.RecordingPos;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.logbuffer.BufferClaim;
import io.aeron.logbuffer.FragmentHandler;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.nio.file.Path;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentInvoker;
import org.agrona.concurrent.AgentRunner;
import org.agrona.concurrent.YieldingIdleStrategy;
import org.agrona.concurrent.status.CountersReader;

/**
 * Aeron Archive over IPC with pre-touched terms, and its defaults of no sync and no checksums. Driver and archive share
 * one thread, so that no third competes for a core. A replay is timed from when its image is there.
 */
final class AeronContender implements Contender {
    private static final String IPC = "aeron:ipc";
    private static final String CONTROL = IPC + "?term-length=64k";
    private static final String CHANNEL = IPC + "?term-length=" + Settings.text("term", "64m");
    private static final String DRIVER = Settings.DIRECTORY.resolve("aeron").toString();
    private static final int LIVE_STREAM = 1001;
    private static final int REPLAY_STREAM = 1002;

    /** The archive's duty cycle, which includes the driver's. */
    private record Server(AgentInvoker archive) implements Agent {
        @Override
        public int doWork() {
            return archive.invoke();
        }

        @Override
        public String roleName() {
            return "archive";
        }
    }

    AeronContender() {
        System.setProperty(
                Aeron.Configuration.PRE_TOUCH_MAPPED_MEMORY_PROP_NAME, "true"); // for the archive's client too
    }

    @Override
    public void writeAndReplay(Path directory, long count, Stopwatch writing, Stopwatch replay) throws IOException {
        try (ArchivingMediaDriver server = launch(directory);
                AgentRunner runner = new AgentRunner(
                        new YieldingIdleStrategy(),
                        server.archive().context().errorHandler(),
                        null,
                        new Server(server.archive().invoker()))) {
            AgentRunner.startOnThread(runner);
            use(count, writing, replay);
        }
    }

    private static void use(long count, Stopwatch writing, Stopwatch replay) throws IOException {
        try (AeronArchive archive = AeronArchive.connect(new AeronArchive.Context()
                        .aeronDirectoryName(DRIVER)
                        .controlRequestChannel(CONTROL)
                        .controlResponseChannel(CONTROL));
                ExclusivePublication publication = archive.addRecordedExclusivePublication(CHANNEL, LIVE_STREAM)) {
            CountersReader counters = archive.context().aeron().countersReader();
            int counter;
            while ((counter =
                            RecordingPos.findCounterIdBySession(counters, publication.sessionId(), archive.archiveId()))
                    == Aeron.NULL_VALUE) {
                Thread.yield();
            }
            writing.start();
            Contender.send(sender(publication), count);
            while (counters.getCounterValue(counter) < publication.position()) {
                Thread.onSpinWait();
            }
            writing.stop();
            long recording = RecordingPos.getRecordingId(counters, counter);
            try (Subscription replayed = archive.replay(recording, 0, publication.position(), IPC, REPLAY_STREAM)) {
                read(replayed, count, replay);
            }
        }
    }

    private static void read(Subscription subscription, long count, Stopwatch replay) throws IOException {
        Checker checker = new Checker();
        FragmentHandler handler = (buffer, offset, length, header) -> checker.accept(buffer, offset, length);
        while (subscription.imageCount() == 0) {
            Thread.yield();
        }
        Image image = subscription.imageAtIndex(0);
        replay.start();
        while (checker.count() < count) {
            if (image.poll(handler, Settings.POLL_LIMIT) == 0) {
                Thread.onSpinWait();
            }
        }
        replay.stop();
    }

    private static Transport.Sender sender(ExclusivePublication publication) {
        if (!Settings.CLAIM) {
            return (buffer, offset, length) -> publication.offer(buffer, offset, length) > 0;
        }
        BufferClaim claim = new BufferClaim();
        return (buffer, offset, length) -> {
            if (publication.tryClaim(length, claim) < 0) {
                return false;
            }
            claim.putBytes(buffer, offset, length).commit();
            return true;
        };
    }

    private static ArchivingMediaDriver launch(Path directory) {
        return ArchivingMediaDriver.launch(
                new MediaDriver.Context()
                        .aeronDirectoryName(DRIVER)
                        .dirDeleteOnShutdown(true)
                        .threadingMode(ThreadingMode.INVOKER)
                        .termBufferSparseFile(false),
                new Archive.Context()
                        .archiveDir(directory.toFile())
                        .threadingMode(ArchiveThreadingMode.INVOKER)
                        .controlChannelEnabled(false)
                        .archiveClientContext(new AeronArchive.Context().controlResponseChannel(CONTROL))
                        .replicationChannel(IPC));
    }
}
