package io.stampring.cli.internal.command;

import io.stampring.cli.internal.feed.FeedMonitor;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.feed.RingOutput;
import io.stampring.cli.internal.feed.Sequencer;
import io.stampring.cli.internal.feed.UdpLine;
import io.stampring.cli.internal.feed.UdpReceiver;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Ticker;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a live feed, and the wait for a hole, which a capture has too. */
final class UdpOptions {
    @Option(
            names = "--udp",
            paramLabel = "ADDRESS:PORT",
            description = "Listen here, or at SOURCE@GROUP:PORT. Twice for lines A and B.")
    List<String> addresses = new ArrayList<>();

    @Option(names = "--interface", paramLabel = "NAME", description = "Join the groups here. Once, or for each --udp.")
    List<String> interfaces = new ArrayList<>();

    @Option(
            names = "--gap-wait",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "How long a missing packet is waited for (default: 50ms).")
    Duration gapWait = Duration.ofMillis(50);

    boolean isLive() {
        return !addresses.isEmpty();
    }

    void checkUsage() {
        if (interfaces.size() > (isLive() ? 1 : 0) && interfaces.size() != addresses.size()) {
            throw new IllegalArgumentException("--interface goes with --udp; give it once, or once for each --udp");
        }
    }

    /** Listens and publishes until a signal. The protocol is null if --framing names none. */
    void publish(@Nullable Protocol protocol, int type, Path ring, PublisherOptions options)
            throws IOException, InterruptedException {
        if (protocol == null) {
            throw new IllegalArgumentException(
                    "--udp needs the feed's protocol; give --framing iex-tp, moldudp64, cme-mdp3 or udp");
        }
        RingConfig config = options.geometry.config();
        AtomicReference<Runnable> tick = new AtomicReference<>(() -> {});
        // Started here, the ticker's thread does not inherit the CPU that this one may be pinned to.
        Ticker ticker = new Ticker(() -> Objects.requireNonNull(tick.get()).run());
        try (ticker;
                UdpReceiver receiver = new UdpReceiver(lines())) {
            options.run(ring, config, () -> "", publisher -> {
                try (RingOutput output =
                        new RingOutput(protocol, type, protocol != Protocol.UDP, publisher, Stderr::say)) {
                    if (protocol == Protocol.UDP && publisher.nextSequence() > 0) {
                        Stderr.say("plain datagrams have no numbers, so what was sent since the ring's last publisher"
                                + " ended is missing, and cannot be counted");
                    }
                    Sequencer sequencer = new Sequencer(receiver.names(), gapWait, output);
                    try (FeedMonitor monitor =
                            new FeedMonitor(receiver, sequencer, output, publisher.info(), Stderr::say)) {
                        tick.set(monitor::tick);
                        receiver.run(sequencer, Stderr::say);
                    }
                }
            });
        }
    }

    private List<UdpLine> lines() {
        List<UdpLine> lines = new ArrayList<>();
        for (int i = 0; i < addresses.size(); i++) {
            String device = interfaces.isEmpty() ? null : interfaces.get(i % interfaces.size());
            UdpLine line = UdpLine.parse(addresses.get(i), device);
            if (lines.contains(line) && line.address().getPort() != 0) {
                throw new IllegalArgumentException(
                        "--udp " + addresses.get(i) + " is given twice; give each line its own address or port");
            }
            lines.add(line);
        }
        return lines;
    }
}
