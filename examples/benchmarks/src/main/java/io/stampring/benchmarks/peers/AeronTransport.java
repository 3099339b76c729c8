package io.stampring.benchmarks.peers;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.Aeron;
import io.aeron.Image;
import io.aeron.Publication;
import io.aeron.Subscription;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.logbuffer.BufferClaim;
import io.aeron.logbuffer.FragmentHandler;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.nio.file.Files;
import org.agrona.concurrent.AgentInvoker;
import org.jspecify.annotations.Nullable;

/**
 * Aeron IPC with pre-touched terms, polled through its image. The first sender runs the driver in invoker mode, so that
 * no third thread competes for a core. {@code bench.term} is the term length, and {@code bench.claim} picks tryClaim.
 */
public final class AeronTransport implements Transport {
    private static final String CHANNEL = "aeron:ipc?term-length=" + Settings.text("term", "64m");
    private static final String DIRECTORY = Settings.DIRECTORY.resolve("aeron").toString();
    private static final String READY = "driver-ready";

    private final Thread owner = Thread.currentThread();
    private @Nullable AgentInvoker driver;
    private @Nullable Aeron aeron;

    @Override
    public Sender sender(String channel, int receivers) throws IOException, InterruptedException {
        Aeron client = connect(true);
        Publication publication = Settings.THREADS > 1
                ? client.addPublication(CHANNEL, channel.hashCode())
                : client.addExclusivePublication(CHANNEL, channel.hashCode());
        for (int i = 0; i < receivers; i++) {
            while (!Files.exists(Settings.DIRECTORY.resolve(channel + i)) || !publication.isConnected()) {
                pause();
            }
        }
        BufferClaim claim = new BufferClaim();
        if (!Settings.CLAIM) {
            return (buffer, offset, length) -> publication.offer(buffer, offset, length) > 0;
        }
        return (buffer, offset, length) -> {
            if (publication.tryClaim(length, claim) < 0) {
                return false;
            }
            claim.putBytes(buffer, offset, length).commit();
            return true;
        };
    }

    @Override
    public Receiver receiver(String channel, Handler handler) throws IOException, InterruptedException {
        Subscription subscription = connect(false).addSubscription(CHANNEL, channel.hashCode());
        while (subscription.imageCount() == 0) {
            pause();
        }
        for (int i = 0; !Settings.DIRECTORY.resolve(channel + i).toFile().createNewFile(); ) {
            i++;
        }
        Image image = subscription.imageAtIndex(0);
        FragmentHandler adapter = (buffer, offset, length, header) -> handler.onMessage(buffer, offset, length);
        return () -> image.poll(adapter, Settings.POLL_LIMIT);
    }

    @Override
    public void maintain() {
        if (driver != null && Thread.currentThread().equals(owner)) {
            driver.invoke();
        }
    }

    private void pause() throws InterruptedException {
        maintain();
        if (driver != null && aeron != null) {
            aeron.conductorAgentInvoker().invoke();
        }
        Thread.sleep(1);
    }

    private Aeron connect(boolean host) throws IOException, InterruptedException {
        if (aeron == null) {
            Aeron.Context context =
                    new Aeron.Context().aeronDirectoryName(DIRECTORY).preTouchMappedMemory(true);
            if (host) {
                driver = MediaDriver.launch(new MediaDriver.Context()
                                .aeronDirectoryName(DIRECTORY)
                                .threadingMode(ThreadingMode.INVOKER)
                                .termBufferSparseFile(false)
                                .clientLivenessTimeoutNs(SECONDS.toNanos(100))
                                .publicationUnblockTimeoutNs(SECONDS.toNanos(200)))
                        .sharedAgentInvoker();
                context.useConductorAgentInvoker(true).driverAgentInvoker(driver);
                maintain();
                Files.createFile(Settings.DIRECTORY.resolve(READY));
            }
            Settings.awaitFile(READY);
            aeron = Aeron.connect(context.driverTimeoutMs(SECONDS.toMillis(100)));
        }
        return aeron;
    }
}
