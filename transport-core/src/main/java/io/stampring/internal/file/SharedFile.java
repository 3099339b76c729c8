package io.stampring.internal.file;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.LayoutException;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.FileWatch;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.function.Supplier;

/** An open file that knows the absolute name it was opened under, and the locks of its roles. Thread-safe. */
public final class SharedFile implements AutoCloseable {
    private static final int ATTEMPTS = 100;

    private final Path path;
    private final FileWatch watch;
    private final long identity;
    private final OpenFile file;
    private volatile boolean closed;

    private static final class UnlinkedException extends StampringException {
        private static final long serialVersionUID = 1L;

        UnlinkedException(Path path) {
            super(NOT_FOUND, path + " was removed while it was being opened; try again");
        }
    }

    private SharedFile(Path path, FileWatch watch, long identity, OpenFile file) {
        this.watch = watch;
        this.path = path;
        this.identity = identity;
        this.file = file;
    }

    public static SharedFile open(Path given, boolean writable) {
        Path path = FileNames.resolve(given);
        Platform platform = Platform.current();
        FileWatch watch = new FileWatch(path);
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            checkRegular(path);
            long identity = watch.identity();
            SharedFile shared = new SharedFile(path, watch, identity, platform.open(path, writable));
            if (!shared.isUnlinked()) {
                return shared;
            }
            shared.close(); // replaced while we opened it: we cannot tell which one we have
        }
        throw new StampringException(
                SYSTEM,
                path + " was another file each of the " + ATTEMPTS + " times that it was opened; stop what keeps"
                        + " replacing it, or if nothing does, put it on a tmpfs such as /dev/shm");
    }

    /** Opens again for as long as the file turns out to have a successor by the time that a role in it is taken. */
    public static <T> T retryIfReplaced(Path path, Supplier<T> opening) {
        for (int attempt = 1; ; attempt++) {
            try {
                return opening.get();
            } catch (UnlinkedException e) {
                if (attempt == ATTEMPTS || !Files.exists(FileNames.resolve(path))) {
                    throw e;
                }
            }
        }
    }

    /** Deletes one of our files, sound or not, unless a process holds a role in it. */
    public static boolean removeIfUnused(Path path) {
        try (SharedFile shared = open(path, true)) {
            if (!FileHeader.hasMagic(shared.file.read(FileHeader.LENGTH))) {
                throw new StampringException(
                        BAD_FILE, path + " is not a Stampring file, so it was left alone; check the path");
            }
            if (!shared.file.tryLock(Locks.CLAIM_BASE, Locks.MAX_ROLES)) {
                return false;
            }
            shared.unlink();
        }
        FileCreator.sweep(path);
        return true;
    }

    public Path path() {
        return path;
    }

    public OpenFile file() {
        return file;
    }

    /** Whether the name now leads nowhere, or to another file. */
    public boolean isUnlinked() {
        long current = watch.identity();
        return current == 0 ? watch.isMissing() : current != identity || file.isSuperseded();
    }

    /** Whether the file has no name left, which a renamed one has. Where that cannot be told, as {@link #isUnlinked}. */
    public boolean isDeleted() {
        int links = file.links();
        return links < 0 ? isUnlinked() : links == 0;
    }

    /** For one who has just taken a role: removal holds every claim lock, so it is either over or yet to be refused. */
    public void checkLinked() {
        if (isUnlinked()) {
            throw new UnlinkedException(path);
        }
    }

    /** Takes the name away, for one whose locks keep others from doing the same. */
    public void unlink() {
        checkLinked();
        try {
            Files.delete(path);
        } catch (IOException e) {
            throw FileErrors.of(FileErrors.REMOVE, path, e);
        }
    }

    /** Takes the right to write a role's words. */
    public boolean tryClaim(int role) {
        return file.tryLock(Locks.claim(role), 1);
    }

    public void releaseClaim(int role) {
        file.unlock(Locks.claim(role), 1);
    }

    /** Shows the holder of a claim to be alive, from now until it closes or dies. */
    public void declareAlive(int role) {
        LockWait lockWait = new LockWait();
        while (!file.tryLock(Locks.alive(role), 1)) {
            if (!lockWait.pause()) { // only a portable process's probe can be in the way
                throw new StampringException(
                        IN_USE, "a stopped process is in the middle of probing " + path + "; resume it or end it");
            }
        }
    }

    /** Makes a system call. */
    public boolean isAlive(int role) {
        return file.isLocked(Locks.alive(role));
    }

    public StampringException refuse(LayoutException e) {
        return new StampringException(BAD_FILE, path + " " + e.getMessage(), e);
    }

    @Override
    public void close() {
        closed = true;
        file.close();
        watch.release();
    }

    boolean isClosed() {
        return closed;
    }

    private static void checkRegular(Path path) {
        try {
            BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
            if (!attributes.isRegularFile()) {
                String kind = attributes.isDirectory() ? "a directory" : "a device, pipe or socket";
                throw new StampringException(BAD_FILE, path + " is " + kind + ", not a Stampring file; check the path");
            }
        } catch (IOException e) {
            throw FileErrors.of("open", path, e);
        }
    }
}
