package io.stampring.cli.internal.command;

import io.stampring.cli.internal.bridge.BridgeReceiver;
import io.stampring.cli.internal.bridge.BridgeSender;
import io.stampring.cli.internal.bridge.ChannelCheck;
import io.stampring.cli.internal.bridge.Link;
import io.stampring.cli.internal.bridge.Mirror;
import io.stampring.cli.internal.tail.Rings;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Start;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Mirror a ring to other hosts, over Aeron UDP.",
            "The link is neither encrypted nor authenticated."
        },
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {BridgeCommand.Send.class, BridgeCommand.Receive.class},
        footer = {"", "Example:", BridgeCommand.RECEIVE, BridgeCommand.SEND})
final class BridgeCommand {
    static final String SEND = "  stampring bridge send quotes --channel 'aeron:udp?endpoint=10.0.0.2:4000'";
    static final String RECEIVE = "  stampring bridge receive quotes --channel 'aeron:udp?endpoint=10.0.0.2:4000'";

    /** What both ends are told. */
    static final class LinkOptions {
        @Parameters(paramLabel = "RING", description = PathArguments.RING)
        String ring = "";

        @Option(names = "--channel", paramLabel = "URI", required = true, description = "An Aeron UDP channel.")
        String channel = "";

        @Option(names = "--stream", paramLabel = "N", description = "The Aeron stream id (default: 1).")
        int stream = 1;

        @Option(names = "--aeron-dir", paramLabel = "DIR", description = "Use the media driver that is running there.")
        @Nullable
        Path directory;
    }

    @Command(
            name = "send",
            description = "Send a ring, from its oldest message on, until Ctrl-C.",
            footer = {"", "Example:", SEND})
    static final class Send implements Callable<Integer> {
        @Mixin
        LinkOptions link = new LinkOptions();

        @Mixin
        TailOptions options = new TailOptions();

        @Override
        public Integer call() throws InterruptedException {
            if (!options.types.isEmpty()) {
                throw new IllegalArgumentException(
                        "a mirror has every sequence, so --type cannot be used; filter at the far end");
            }
            Path path = PathArguments.ring(link.ring);
            boolean lossless = options.lossless || options.durable;
            String channel = ChannelCheck.forSender(link.channel, lossless);
            try (Link aeron = new Link(link.directory);
                    BridgeSender sender = new BridgeSender(aeron, channel, link.stream, lossless)) {
                return Rings.read(
                        path, options.prepare(new TimeOptions(), Start.oldest(), TailSettings.Until.STOPPED), sender);
            }
        }
    }

    @Command(
            name = "receive",
            description = "Publish what a bridge sends. What cannot be sent again becomes a gap.",
            footer = {"", "Example:", RECEIVE})
    static final class Receive implements Callable<Integer> {
        @Mixin
        LinkOptions link = new LinkOptions();

        @Mixin
        PublisherOptions options = new PublisherOptions();

        @Option(names = "--until-closed", description = "End when the far publisher has closed or died.")
        boolean untilClosed;

        @Override
        public Integer call() throws InterruptedException {
            String channel = ChannelCheck.forReceiver(link.channel);
            Path path = PathArguments.ring(link.ring);
            RingConfig asked = options.geometry.config();
            try (Mirror mirror = new Mirror(
                            path,
                            source -> options.openAtOnce(
                                    path, source == null ? asked : options.geometry.like(source.run(), path)),
                            publisher -> options.awaitSubscribers(publisher, path));
                    Link aeron = new Link(link.directory)) {
                options.tuning.pin();
                return new BridgeReceiver(mirror, aeron.reportsOut()).run(aeron, channel, link.stream, untilClosed);
            }
        }
    }
}
