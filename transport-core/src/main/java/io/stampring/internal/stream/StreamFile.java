package io.stampring.internal.stream;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.Presence;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.os.FileNames;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A validated, mapped stream, and the taking of its two roles. Thread-safe. */
public record StreamFile(MappedFile mapped, StreamLayout layout) {
    private static final int ATTEMPTS = 100;

    public static StreamFile open(Path path, MappedFile.Access access) {
        return MappedFile.open(path, access, shared -> {
            StreamLayout layout = StreamLayout.decode(
                    shared.file().read(FileHeader.LENGTH), shared.file().size());
            return new StreamFile(
                    new MappedFile(shared, layout.fileLength(), layout.bufferOffset(StreamLayout.LISTENER), access),
                    layout);
        });
    }

    /** Makes a new file, in place of any stream whose listener has gone. A connector of the old one keeps that. */
    public static StreamFile listen(Path given, StreamLayout layout, int mode) {
        Path path = FileNames.resolve(given);
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            boolean ours = FileCreator.create(
                    path, layout.fileLength(), layout.encode(FileCreator.newId(), System.currentTimeMillis()), mode);
            try {
                StreamFile file = take(path, StreamLayout.LISTENER, any -> {});
                if (ours && file.presence(StreamLayout.LISTENER).recorded() == ProcessState.NONE) {
                    return file;
                }
                file.mapped.runOnce(file.mapped.shared()::unlink);
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.NOT_FOUND || Files.isSymbolicLink(path)) {
                    throw e; // or else a rival has just removed it
                }
            }
        }
        throw new StampringException(
                StampringException.Reason.IN_USE,
                path + " was removed or replaced each of the " + ATTEMPTS
                        + " times that it was made; stop what does that, or use another path");
    }

    public static StreamFile connect(Path given) {
        Path path = FileNames.resolve(given);
        if (Files.notExists(path)) {
            throw nobodyListens(path);
        }
        return take(path, StreamLayout.CONNECTOR, file -> {
            if (file.presence(StreamLayout.LISTENER).probed() != ProcessState.LIVE) {
                throw nobodyListens(path);
            }
            ProcessState earlier = file.presence(StreamLayout.CONNECTOR).probed();
            if (earlier == ProcessState.CLOSED || earlier == ProcessState.DEAD) {
                throw new StampringException(
                        StampringException.Reason.IN_USE,
                        path + " has had its one connector; have the listener listen again");
            }
        });
    }

    public Path path() {
        return mapped.shared().path();
    }

    public Presence presence(int side) {
        return new Presence(mapped, StreamLayout.blockOffset(side) + StreamLayout.PRESENCE_OFFSET, side);
    }

    public long word(int side, int offset) {
        return mapped.address(StreamLayout.blockOffset(side) + offset);
    }

    /** Says that this side has closed, and wakes the other. The listener takes the name away too. */
    public void close(int side) {
        mapped.close(fresh -> {
            StreamFile last = new StreamFile(fresh, layout);
            last.presence(side).leave();
            new Notifier(last.word(side, StreamLayout.DATA_DOORBELL_OFFSET)).reset();
            new Notifier(last.word(side, StreamLayout.ROOM_DOORBELL_OFFSET)).reset();
            if (side == StreamLayout.LISTENER && !fresh.shared().isUnlinked()) {
                FileCreator.tryDelete(path()); // where that fails, the next listener replaces it
            }
        });
    }

    private static StampringException nobodyListens(Path path) {
        return new StampringException(
                StampringException.Reason.NOT_FOUND, "nobody is listening on " + path + "; start the listener first");
    }

    private static StreamFile take(Path path, int side, Consumer<StreamFile> check) {
        StreamFile file = open(path, MappedFile.Access.WRITE);
        return file.mapped.handTo(() -> {
            check.accept(file); // first, so that one who only waits holds no claim that would refuse others
            boolean claimed = file.mapped.shared().tryClaim(side);
            check.accept(file);
            if (!claimed) {
                String role = side == StreamLayout.LISTENER ? "listener" : "connector";
                throw new StampringException(
                        StampringException.Reason.IN_USE,
                        path + " already has a " + role + ": "
                                + file.presence(side).holder() + "; stop that one first, or use another path");
            }
            file.mapped.shared().checkLinked();
            return file;
        });
    }
}
