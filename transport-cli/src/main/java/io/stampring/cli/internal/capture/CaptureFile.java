package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.feed.PacketPlace;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.framing.CheckedInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One capture of a set, and how it starts. A regular file is open only while it is read, and a pipe all the time. */
final class CaptureFile implements AutoCloseable {
    /** How much can be looked at before it is read. */
    static final int PREVIEW_BYTES = 8 << 20;

    private static final int SURVEYED_FRAMES = 64;

    /** The first packet of each flow of a known protocol among its first frames. */
    final List<Start> starts = new ArrayList<>();
    /** When it is due. One with no frames comes last. */
    long time = Long.MAX_VALUE;

    private final String file;
    private final CaptureSet.Opener opener;
    private @Nullable CheckedInput input;

    record Start(Flow flow, Protocol protocol, long session, long place) {}

    CaptureFile(String file, CaptureSet.Opener opener, @Nullable CheckedInput pipe) {
        this.file = file;
        this.opener = opener;
        input = pipe;
    }

    CheckedInput open() throws IOException {
        if (input == null) {
            input = opener.open(file);
        }
        return input;
    }

    /** Closes it if it can be opened again. */
    void putAside() throws IOException {
        if (CheckedInput.isRepeatable(file)) {
            close();
        }
    }

    @Override
    public void close() throws IOException {
        if (input != null) {
            input.close();
            input = null;
        }
    }

    /** Finds out how it starts. A pipe may be slow, so only its first frame is waited for. */
    void survey() throws IOException {
        CheckedInput opened = open();
        InterfaceMerge frames = new InterfaceMerge(
                CaptureReader.of(opened.capture(), opened.content().preview(PREVIEW_BYTES)));
        Datagram datagram = new Datagram();
        int most = CheckedInput.isRepeatable(file) ? SURVEYED_FRAMES : 1;
        for (int i = 0; i < most; i++) {
            Frame frame = nextIfSound(frames);
            if (frame == null) {
                break;
            }
            time = i == 0 ? frame.time : time;
            if (datagram.find(frame) == Datagram.Kind.WHOLE && startOf(datagram.flow()) == null) {
                noteStart(datagram);
            }
        }
        putAside();
    }

    /** Whether they start with some of the same flows, and this one starts each later in the same session. */
    boolean continues(CaptureFile other) {
        boolean shares = false;
        for (Start start : starts) {
            Start before = other.startOf(start.flow);
            if (before != null && (before.session != start.session || before.place >= start.place)) {
                return false;
            }
            shares |= before != null;
        }
        return shares;
    }

    /** Whether a datagram, of any file, shows that one of its flows has come to where this file starts it. */
    boolean isReachedBy(Datagram datagram, Map<Protocol, PacketPlace> views) {
        for (int i = 0; i < starts.size(); i++) {
            Start start = starts.get(i);
            PacketPlace view = views.computeIfAbsent(start.protocol, PacketPlace::new);
            if (datagram.isOf(start.flow) && view.read(datagram.array, datagram.offset, datagram.length)) {
                return view.session() != start.session || view.place() >= start.place;
            }
        }
        return false;
    }

    private @Nullable Start startOf(Flow flow) {
        return starts.stream()
                .filter(start -> start.flow.equals(flow))
                .findAny()
                .orElse(null);
    }

    private void noteStart(Datagram datagram) {
        Protocol protocol = Protocol.recognise(datagram.array, datagram.offset, datagram.length);
        if (protocol != null) {
            PacketPlace packet = new PacketPlace(protocol);
            packet.read(datagram.array, datagram.offset, datagram.length);
            starts.add(new Start(datagram.flow(), protocol, packet.session(), packet.place()));
        }
    }

    private static @Nullable Frame nextIfSound(InterfaceMerge frames) {
        try {
            return frames.next();
        } catch (IOException reportedWhenItIsRead) {
            return null;
        }
    }
}
