package io.stampring.benchmarks;

import io.stampring.benchmarks.peers.AeronTransport;
import io.stampring.benchmarks.peers.BroadcastTransport;
import io.stampring.benchmarks.peers.SocketTransport;
import io.stampring.cli.internal.bench.RingTransport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The trials of the ring. */
final class RingTrials {
    static final String US = "Stampring";
    static final String UNCHECKED = " -Dagrona.disable.bounds.checks=true ";
    static final String STREAMING = "count-received send";

    private static final String AERON = "Aeron IPC";
    private static final String BROADCAST = "Agrona broadcast";
    private static final String SOCKET = "Unix socket";
    private static final String FLOOR = "C floor";
    private static final String[] PERCENTILES = {"p50", "p99", "p99.9"};

    /** The best that the {@code aeron-*} trials found for each kind of test. */
    private static final String AERON_LATENCY = UNCHECKED + "term=64m claim=1 ";

    private static final String AERON_SMALL = aeronStreaming("16m", 32);

    private RingTrials() {}

    static List<Trial> all() {
        List<Trial> trials = new ArrayList<>();
        trials.add(latency("round-trip", "Round trip, 32 bytes", "", "ping pong")
                .add(FLOOR, (heat, common) -> Programs.floor(heat, "round-trip")));
        trials.add(latency("one-way", "One way, 100,000 a second", "rate=100000", "listen pace"));
        trials.add(
                latency("bursts", "One way, bursts of 100 every millisecond", "rate=100000 burst=100", "listen pace"));
        trials.add(heavy());
        trials.add(new Trial("wake-up", "One way to a blocked receiver, 5,000 a second", PERCENTILES)
                .add(US, RingTransport.class, "blocking=1 rate=5000", "listen pace")
                .add(SOCKET, SocketTransport.class, "blocking=1 rate=5000", "listen pace"));
        IntStream.of(32, 256, 1024).mapToObj(RingTrials::throughput).forEach(trials::add);
        IntStream.of(32, 256, 1024).mapToObj(RingTrials::ringSize).forEach(trials::add);
        String data = System.getenv("STAMPRING_MARKET_DATA");
        if (data != null) {
            trials.add(iex(Path.of(data, "iex-deep.u16le.gz")));
        }
        IntStream.of(2, 4, 8).mapToObj(RingTrials::fanOut).forEach(trials::add);
        trials.add(alone());
        trials.add(scale());
        trials.add(recorded());
        trials.add(new Trial("cli", "The command line, JVM start included", "rate", "millis")
                .add("publish to tail --lossless, 30-byte lines", (heat, common) -> Programs.script(heat, "tail"))
                .add("publish to record --lossless, 32 bytes", (heat, common) -> Programs.script(heat, "record"))
                .add("replay --speed max, 32 bytes", (heat, common) -> Programs.script(heat, "replay"))
                .add(
                        "publish through a lossless bridge on loopback, 32 bytes",
                        (heat, common) -> Programs.script(heat, "bridge"))
                .add("lag", (heat, common) -> Programs.script(heat, "lag"))
                .lengthy());
        trials.add(new Trial("threads", "Delivered from two threads of one publisher, 32 bytes", "rate")
                .add(US, ConcurrentRingTransport.class, "threads=2", STREAMING)
                .add(
                        "Aeron IPC, concurrent publication",
                        AeronTransport.class,
                        UNCHECKED + "term=16m threads=2",
                        STREAMING));
        return trials;
    }

    /** The search for Aeron's best settings, which runs only when it is asked for by name. */
    static List<Trial> aeronSearch() {
        List<Trial> trials = new ArrayList<>();
        for (int size : new int[] {0, 32, 256, 1024}) {
            Trial trial = size == 0
                    ? new Trial("aeron-round-trip", "Aeron's settings, round trip", PERCENTILES)
                    : new Trial("aeron-" + size, "Aeron's settings, " + size + " bytes", "rate");
            for (String term : List.of("256k", "1m", "4m", "16m", "64m")) {
                for (String settings : List.of("term=" + term + " claim=0", "term=" + term + " claim=1")) {
                    String all = settings + UNCHECKED + "size=" + Math.max(32, size);
                    trial.add(settings, AeronTransport.class, all, size == 0 ? "ping pong" : STREAMING);
                }
            }
            trials.add(trial);
        }
        return trials;
    }

    private static String aeronStreaming(String term, int bytes) {
        return UNCHECKED + "term=" + term + (bytes > 32 ? " claim=0 " : " claim=1 ");
    }

    private static Trial latency(String name, String title, String settings, String roles) {
        return new Trial(name, title, PERCENTILES)
                .add(US, RingTransport.class, settings, roles)
                .add(AERON, AeronTransport.class, AERON_LATENCY + settings, roles)
                .add(BROADCAST, BroadcastTransport.class, UNCHECKED + settings, roles)
                .add(SOCKET, SocketTransport.class, UNCHECKED + settings, roles);
    }

    /** Enough traffic for a subscriber to pause, to show what that costs. */
    private static Trial heavy() {
        String load = "rate=2000000 burst=10 size=256";
        return new Trial("heavy", "One way, 2 million a second in tens, 256 bytes", PERCENTILES)
                .add(US, RingTransport.class, load, "listen pace")
                .add(US + ", eager", RingTransport.class, "eager=1 " + load, "listen pace")
                .add(AERON, AeronTransport.class, AERON_LATENCY + load, "listen pace");
    }

    private static Trial throughput(int bytes) {
        String size = "size=" + bytes;
        return new Trial("throughput-" + bytes, "Delivered, " + bytes + " bytes", "rate")
                .add(US, RingTransport.class, size, STREAMING)
                .add(AERON, AeronTransport.class, aeronStreaming("16m", bytes) + size, STREAMING)
                .add(BROADCAST + " (lossy)", BroadcastTransport.class, UNCHECKED + "lossy=1 " + size, STREAMING)
                .add(SOCKET, SocketTransport.class, UNCHECKED + "blocking=1 " + size, STREAMING)
                .add(FLOOR, (heat, common) -> Programs.floor(heat, "throughput", String.valueOf(bytes)));
    }

    /** The large ring, with its spill area, takes as much memory as Aeron's three large terms. */
    private static Trial ringSize(int bytes) {
        String size = "size=" + bytes;
        return new Trial("ring-size-" + bytes, "By the ring's size, " + bytes + " bytes", "rate")
                .add(US + ", 1,048,576 slots", RingTransport.class, size + " slots=1048576", STREAMING)
                .add(US + ", 65,536 slots", RingTransport.class, size, STREAMING)
                .add(AERON + ", terms of 64 MiB", AeronTransport.class, aeronStreaming("64m", bytes) + size, STREAMING)
                .add(AERON + ", terms of 16 MiB", AeronTransport.class, aeronStreaming("16m", bytes) + size, STREAMING);
    }

    private static Trial iex(Path file) {
        Function<List<String>, List<String>> withFeed = settings ->
                Stream.concat(settings.stream(), Stream.of("feed=" + file)).toList();
        String[] roles = STREAMING.split(" ", -1);
        return new Trial("iex", "Delivered, the IEX feed (10 to 38 bytes)", "rate")
                .add(US, (heat, common) -> heat.workers(RingTransport.class, withFeed.apply(common), roles))
                .add(
                        AERON,
                        (heat, common) -> heat.workers(
                                AeronTransport.class, withFeed.apply(Trial.join(common, AERON_SMALL)), roles));
    }

    private static Trial fanOut(int receivers) {
        String roles = STREAMING + " receive".repeat(receivers - 1);
        String settings = "receivers=" + receivers + " warmUpMillis=" + (1500 + 400 * receivers);
        return new Trial("fan-out-" + receivers, "Delivered to each of " + receivers + " subscribers, 32 bytes", "rate")
                .add(US, RingTransport.class, settings, roles)
                .add(AERON, AeronTransport.class, AERON_SMALL + settings, roles);
    }

    /**
     * Old pairs take their turns beside young ones, or the machine's changes of speed would pass for ageing. There are two
     * of each, to show how much like JVMs differ.
     */
    private static Trial scale() {
        return new Trial("scale", "Delivered, 32 bytes", "rate", "allocated", "heap")
                .add("after about 3 s flat out", RingTransport.class, "heap=1", STREAMING)
                .add("another such pair", RingTransport.class, "heap=1", STREAMING)
                .add("after about 30 s", RingTransport.class, "heap=1 warmUpMillis=30000", STREAMING)
                .add("another after about 30 s", RingTransport.class, "heap=1 warmUpMillis=30000", STREAMING)
                .add("with 64 times the slots", RingTransport.class, "heap=1 slots=4194304", STREAMING);
    }

    /** The recorder is lossless, so the publisher goes at its pace. The file grows by 64 bytes a message. */
    private static Trial recorded() {
        return new Trial("record", "Recorded from a library publisher, 32 bytes", "rate")
                .add("record --lossless", (heat, common) -> {
                    String file = heat.directory().resolve("data.rec").toString();
                    heat.workers(RingTransport.class, Trial.join(common, "measureMillis=300"), "count-sent")
                            .start(List.of(Programs.LAUNCHER, "record", "data", file, "--lossless"));
                })
                .lengthy();
    }

    private static Trial alone() {
        return new Trial("alone", "Published with nobody reading, 32 bytes", "rate", "allocated")
                .add(US, RingTransport.class, "receivers=0 measureMillis=200", "count-sent")
                .add(BROADCAST, BroadcastTransport.class, UNCHECKED + "receivers=0 measureMillis=200", "count-sent")
                .add(
                        "with a stalled lossy subscriber",
                        RingTransport.class,
                        "lossy=1 measureMillis=200",
                        "count-sent stall")
                .add(
                        "with lag --watch",
                        (heat, common) -> heat.workers(
                                        RingTransport.class,
                                        Trial.join(common, "receivers=0 measureMillis=200"),
                                        "count-sent")
                                .start(List.of(Programs.LAUNCHER, "lag", "--watch")));
    }
}
