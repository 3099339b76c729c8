package io.stampring.benchmarks;

import static io.stampring.benchmarks.AeronSettings.UNCHECKED;
import static io.stampring.benchmarks.AeronSettings.forThroughput;

import io.stampring.benchmarks.peers.AeronTransport;
import io.stampring.benchmarks.peers.BroadcastTransport;
import io.stampring.benchmarks.peers.SocketTransport;
import io.stampring.cli.internal.bench.RingTransport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The trials in which a ring's publisher goes flat out. */
final class ThroughputTrials {
    static final List<Integer> SIZES = List.of(32, 64, 128, 256, 1024);
    static final String STREAMING = "count-received send";
    static final String US = "Stampring";
    static final String AERON = "Aeron IPC";

    private static final String DEFAULT = US + ", default ring";
    private static final String SMALL = US + ", 12 MiB";
    private static final String LARGE = US + ", 192 MiB";
    private static final String AERON_SMALL = AERON + ", 12 MiB";
    private static final String AERON_LARGE = AERON + ", 192 MiB";
    private static final String BATCHES = "Default ring, batches of 16";
    private static final String LOSSY = "Default ring, lossy";
    private static final String RELEASE = "Default ring, the release";
    private static final String FLOOR = "C floor";

    static final List<String> PLOTTED = List.of(LARGE, SMALL, DEFAULT, AERON_LARGE, AERON_SMALL);

    private ThroughputTrials() {}

    static List<Trial> all(@Nullable Path release) {
        List<Trial> trials = new ArrayList<>(List.of(bySize(release), others(), allocation(), fanOut(), alone()));
        String data = System.getenv("STAMPRING_MARKET_DATA");
        if (data != null) {
            trials.add(iex(Path.of(data, "iex-deep.u16le.gz")));
        }
        return trials;
    }

    private static Trial bySize(@Nullable Path release) {
        Trial trial = new Trial("throughput", "Delivered", "rate");
        for (int bytes : SIZES) {
            String size = " size=" + bytes;
            trial.column(bytes + " B")
                    .add(SMALL, RingTransport.class, "mebibytes=12" + size, STREAMING)
                    .add(AERON_SMALL, AeronTransport.class, forThroughput("4m", bytes) + size, STREAMING)
                    .add(LARGE, RingTransport.class, "mebibytes=192" + size, STREAMING)
                    .add(AERON_LARGE, AeronTransport.class, forThroughput("64m", bytes) + size, STREAMING)
                    .add(DEFAULT, RingTransport.class, size, STREAMING)
                    .add(BATCHES, RingTransport.class, "batch=16" + size, STREAMING)
                    .add("Default ring, claims", RingTransport.class, "claim=1" + size, STREAMING)
                    .add(LOSSY, RingTransport.class, "lossy=1" + size, STREAMING)
                    .add("Default ring, C header", (group, common) -> Programs.header(group, bytes));
            if (bytes == SIZES.get(0)) { // beyond one line a message, a bare loop is no floor: it has no throttle
                trial.add(FLOOR, (group, common) -> Programs.floor(group, "throughput", bytes));
            }
            if (release != null) {
                trial.add(
                        RELEASE,
                        (group, common) -> group.classPath(Programs.classPathWith(release))
                                .workers(RingTransport.class, Trial.join(common, size), STREAMING.split(" ", -1)));
            }
        }
        return trial.ratio("Over Aeron, 12 MiB", SMALL, AERON_SMALL)
                .ratio("Over Aeron, 192 MiB", LARGE, AERON_LARGE)
                .ratio("Default over Aeron's default", DEFAULT, AERON_LARGE)
                .ratio("Default over the C floor", DEFAULT, FLOOR)
                .ratio("Default over the release", DEFAULT, RELEASE)
                .ratio("Batches over single offers", BATCHES, DEFAULT)
                .ratio("Lossy over lossless", LOSSY, DEFAULT);
    }

    private static Trial others() {
        return new Trial("others", "Delivered, 32 bytes", "rate")
                .add(US, RingTransport.class, "", STREAMING)
                .add("Agrona broadcast (lossy)", BroadcastTransport.class, UNCHECKED + "lossy=1", STREAMING)
                .add("Unix socket", SocketTransport.class, UNCHECKED + "blocking=1", STREAMING)
                .add(US + ", two publishing threads", ConcurrentRingTransport.class, "threads=2", STREAMING)
                .add(AERON + ", two threads", AeronTransport.class, UNCHECKED + "term=4m threads=2", STREAMING);
    }

    private static Trial allocation() {
        String settings = "heap=1 size=128";
        return new Trial("allocation", "128 bytes", "allocated", "heap")
                .add("Offers", RingTransport.class, settings, "count-sent receive")
                .add("Batches", RingTransport.class, settings + " batch=16", "count-sent receive")
                .add("Claims", RingTransport.class, settings + " claim=1", "count-sent receive")
                .add("A lossless subscriber", RingTransport.class, settings, STREAMING)
                .add("A lossy one, on 192 MiB", RingTransport.class, settings + " lossy=1 mebibytes=192", STREAMING)
                .lengthy();
    }

    private static Trial iex(Path file) {
        String[] roles = STREAMING.split(" ", -1);
        return new Trial("iex", "Delivered, the IEX feed (10 to 38 bytes)", "rate")
                .add(US, (group, common) -> group.workers(RingTransport.class, withFeed(common, file), roles))
                .add(
                        AERON,
                        (group, common) -> group.workers(
                                AeronTransport.class,
                                withFeed(Trial.join(common, forThroughput("4m", 32)), file),
                                roles));
    }

    private static List<String> withFeed(List<String> settings, Path file) {
        return Stream.concat(settings.stream(), Stream.of("feed=" + file)).toList();
    }

    private static Trial fanOut() {
        Trial trial = new Trial("fan-out", "Delivered to each subscriber, 32 bytes", "rate");
        for (int receivers : List.of(2, 4, 8)) {
            String roles = STREAMING + " receive".repeat(receivers - 1);
            String settings = "receivers=" + receivers + " warmUpMillis=" + (1000 + 400 * receivers);
            trial.column(receivers + " subscribers")
                    .add(US, RingTransport.class, settings, roles)
                    .add(AERON, AeronTransport.class, forThroughput("4m", 32) + settings, roles);
        }
        return trial;
    }

    private static Trial alone() {
        return new Trial("alone", "Published, 32 bytes", "rate")
                .add("With nobody reading", RingTransport.class, "receivers=0", "count-sent")
                .add("With a stalled lossy subscriber", RingTransport.class, "lossy=1", "count-sent stall")
                .add(
                        "With lag --watch",
                        (group, common) -> group.workers(
                                        RingTransport.class, Trial.join(common, "receivers=0"), "count-sent")
                                .start(List.of(Programs.LAUNCHER, "lag", "--watch")))
                .anywhere();
    }
}
