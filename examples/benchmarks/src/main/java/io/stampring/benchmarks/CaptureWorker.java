package io.stampring.benchmarks;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.sun.management.ThreadMXBean;
import com.sun.management.UnixOperatingSystemMXBean;
import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.cli.internal.capture.CaptureFeed;
import io.stampring.cli.internal.capture.CaptureSet;
import io.stampring.cli.internal.framing.CheckedInput;
import io.stampring.cli.internal.framing.Unpack;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes pcap files of IEX-TP, three messages of 30 bytes to a packet as in IEX's sample. Each round publishes them from
 * the page cache, as {@code publish} does, into a timestamped ring with no subscriber: {@code CaptureWorker DIR RING}.
 */
public final class CaptureWorker {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final UnixOperatingSystemMXBean SYSTEM =
            (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    private static final int PER_PACKET = 3;
    private static final int MESSAGE = 30;
    private static final int PACKETS =
            Settings.number("messages", 1_000_000) / Settings.number("shrink", 1) / PER_PACKET;
    private static final int FILES = Settings.number("files", 1);
    private static final int WARM_UP_ROUNDS = 3;

    private static final int FRAME_AT = 16;
    private static final int IP_AT = FRAME_AT + 14;
    private static final int UDP_AT = IP_AT + 20;
    private static final int IEX_AT = UDP_AT + 8;
    private static final int BODY_AT = IEX_AT + 40;
    private static final int RECORD = BODY_AT + PER_PACKET * (Short.BYTES + MESSAGE);
    private static final int SECONDS = 1_500_000_000;

    private CaptureWorker() {}

    static List<Trial> trials(Path disk, @Nullable Path release) {
        Trial one = new Trial("capture-one", "A capture published", "rate", "allocated", "heap").lengthy();
        for (int millions : List.of(1, 10)) {
            one.add(millions + " million messages", worker(disk, "messages=" + millions * 1_000_000));
        }
        Trial many = new Trial("capture-files", "A million messages in rotated captures", "rate", "heap", "descriptors")
                .add("100 files", worker(disk, "files=100"))
                .add("1,000 files", worker(disk, "files=1000"))
                .lengthy();
        Trial command = new Trial("capture-command", "`publish` of 3 million messages, JVM start included", "millis")
                .add("This build", command(disk, Programs.LAUNCHER))
                .ratio("Over the release", "This build", "The release")
                .anywhere();
        if (release != null) {
            command.add(
                    "The release",
                    command(
                            disk,
                            release.toAbsolutePath()
                                    .resolveSibling("../bin/stampring")
                                    .toString()));
        }
        return List.of(one, many, command);
    }

    private static Trial.Lineup worker(Path disk, String settings) {
        return (group, common) -> group.java(
                Trial.join(common, settings),
                CaptureWorker.class,
                group.directoryIn(disk.toAbsolutePath()).toString(),
                group.directory().resolve("feed.ring").toString());
    }

    private static Trial.Lineup command(Path disk, String launcher) {
        return (group, common) -> {
            Path file = group.directoryIn(disk.toAbsolutePath()).resolve("feed.pcap");
            write(file, 0, 3_000_000 / PER_PACKET);
            Programs.script(group, launcher, "capture", file.toString());
        };
    }

    public static void main(String[] arguments) {
        Worker.run(() -> {
            List<String> files = new ArrayList<>();
            for (long i = 0; i < FILES; i++) {
                Path file = Path.of(arguments[0], "feed" + i + ".pcap");
                write(file, (int) (PACKETS * i / FILES), (int) (PACKETS * (i + 1) / FILES));
                files.add(file.toString());
            }
            files.sort(null); // as a shell would, with 10 before 2
            try (Publisher publisher =
                    Publisher.open(Path.of(arguments[1]), RingConfig.defaults().timestamps())) {
                for (int round = 1; ; round++) {
                    publish(files, publisher, round >= WARM_UP_ROUNDS);
                }
            }
        });
    }

    private static void publish(List<String> files, Publisher publisher, boolean report)
            throws IOException, InterruptedException {
        var options =
                new CaptureFeed.Options(null, List.of(), Double.POSITIVE_INFINITY, Duration.ofMillis(50), null, false);
        long first = publisher.nextSequence();
        long start = System.nanoTime();
        long[] descriptors = {0};
        try (CaptureSet set = new CaptureSet(file -> {
            CheckedInput input = CheckedInput.open(file, null, Unpack.AUTO);
            descriptors[0] = Math.max(descriptors[0], SYSTEM.getOpenFileDescriptorCount());
            return input;
        })) {
            files.forEach(set::add);
            try (CaptureFeed feed = new CaptureFeed(options, set, publisher)) {
                long allocated = THREADS.getCurrentThreadAllocatedBytes();
                feed.publish();
                allocated = THREADS.getCurrentThreadAllocatedBytes() - allocated;
                long nanos = System.nanoTime() - start;
                System.gc();
                long heap =
                        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
                long count = (long) PACKETS * PER_PACKET;
                if (feed.finish() != Exit.DONE || publisher.nextSequence() - first != count) {
                    throw new IllegalStateException("the capture was not published whole");
                }
                if (report) {
                    Meter.report("rate", (double) count * 1e9 / (double) nanos);
                    Meter.report("allocated", (double) allocated / (double) count);
                    Meter.report("heap", (double) heap);
                    Meter.report("descriptors", (double) descriptors[0]);
                    Worker.awaitNextRound();
                }
            }
        }
    }

    private static void write(Path file, int firstPacket, int endPacket) throws IOException {
        HexFormat hex = HexFormat.of();
        ByteBuffer record = ByteBuffer.allocate(RECORD).order(BIG_ENDIAN);
        record.put(FRAME_AT, hex.parseHex("01005e010101020000000001080045000000000040000111" + "00000a000001ef010101"));
        record.putShort(IP_AT + 2, (short) (RECORD - IP_AT));
        record.putShort(UDP_AT + 2, (short) 5000).putShort(UDP_AT + 4, (short) (RECORD - UDP_AT));
        record.order(LITTLE_ENDIAN).putInt(8, RECORD - FRAME_AT).putInt(12, RECORD - FRAME_AT);
        record.put(IEX_AT, hex.parseHex("010004800100000000008143"));
        record.putShort(IEX_AT + 12, (short) (RECORD - BODY_AT)).putShort(IEX_AT + 14, (short) PER_PACKET);
        for (int at = BODY_AT; at < RECORD; at += Short.BYTES + MESSAGE) {
            record.putShort(at, (short) MESSAGE).put(at + Short.BYTES, (byte) '8');
        }
        try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file), 1 << 20)) {
            out.write(hex.parseHex("d4c3b2a1020004000000000000000000ffff000001000000"));
            for (int packet = firstPacket; packet < endPacket; packet++) {
                record.putInt(0, SECONDS + packet / 1_000_000).putInt(4, packet % 1_000_000);
                record.putLong(IEX_AT + 24, 1 + (long) packet * PER_PACKET);
                record.putLong(IEX_AT + 32, SECONDS * 1_000_000_000L + packet * 1000L);
                out.write(record.array());
            }
        }
    }
}
