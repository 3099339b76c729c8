package io.stampring.cli.internal.bridge;

import io.aeron.ChannelUri;
import java.util.regex.Pattern;

/** Refuses the channels on which a bridge would not work, or would listen where it was not told to. */
public final class ChannelCheck {
    private static final String EXAMPLE = "aeron:udp?endpoint=HOST:PORT";

    private static final Pattern MULTICAST = Pattern.compile("(22[4-9]|23\\d)\\.|\\[[fF]{2}");

    private ChannelCheck() {}

    /** A lossless sender goes at the pace of its slowest receiver, unless the channel says otherwise. */
    public static String forSender(String channel, boolean lossless) {
        ChannelUri uri = parse(channel);
        if (uri.containsKey("control") && !uri.containsKey("endpoint") && !uri.containsKey("control-mode")) {
            uri.put("control-mode", "dynamic");
        }
        if ("manual".equals(uri.get("control-mode")) || !(uri.containsKey("control") || uri.containsKey("endpoint"))) {
            throw new IllegalArgumentException("the channel names nobody to send to; use " + EXAMPLE
                    + ", or control=HOST:PORT for receivers to find");
        }
        if (lossless && !isToOneHost(uri.toString()) && !uri.containsKey("fc")) {
            uri.put("fc", "min");
        }
        return uri.toString();
    }

    /** Takes what {@link #forSender} gives. */
    static boolean isToOneHost(String channel) {
        ChannelUri uri = parse(channel);
        return !uri.containsKey("control-mode")
                && !MULTICAST.matcher(uri.get("endpoint")).lookingAt();
    }

    public static String forReceiver(String channel) {
        ChannelUri uri = parse(channel);
        if (!uri.containsKey("endpoint")) {
            throw new IllegalArgumentException("the channel names no address to listen on; add endpoint=HOST:PORT");
        }
        return channel;
    }

    private static ChannelUri parse(String channel) {
        if (!channel.startsWith("aeron:udp?")) {
            throw new IllegalArgumentException("'" + channel + "' is not an Aeron UDP channel; write " + EXAMPLE);
        }
        try {
            return ChannelUri.parse(channel);
        } catch (IllegalArgumentException | IllegalStateException e) {
            throw new IllegalArgumentException("cannot read the channel: " + e.getMessage() + "; write " + EXAMPLE, e);
        }
    }
}
