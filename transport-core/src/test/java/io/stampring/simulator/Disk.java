package io.stampring.simulator;

import io.stampring.testing.WatchedFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;

/**
 * The device under one directory. The real files are the page cache, and this knows what a power cut would leave of
 * them. As on Linux, the pages of a sync that fails count as clean, so no later sync writes them.
 */
final class Disk implements WatchedFiles.Device {
    /** Small, as the segments are. */
    private static final int PAGE = 512;

    private static final long UNLIMITED = Long.MAX_VALUE;

    private final Machine machine;
    private final Path directory;
    private final Map<Path, Inode> names = new TreeMap<>();
    /** For each change of names since the directory was synced, what they led to before. */
    private final List<Map<Path, Inode>> unsyncedNames = new ArrayList<>();

    private final Set<FileChannel> directories = new HashSet<>();
    private final Map<FileChannel, Inode> inodes = new IdentityHashMap<>();
    private long capacity = UNLIMITED;
    private boolean hasRefused;
    private int writesBeforeFailure = -1;
    private int syncsBeforeFailure = -1;
    private long failures;
    private long segmentsOpened;

    private static final class Inode {
        final BitSet dirty = new BitSet();
        byte[] cached = {};
        byte[] stored = {};

        void resize(int size) {
            dirty.set(Math.min(size, cached.length) / PAGE, Math.max(size, cached.length) / PAGE + 1);
            cached = Arrays.copyOf(cached, size);
        }

        void store(int size, BitSet pages) {
            stored = Arrays.copyOf(stored, size);
            int end = Math.min(size, cached.length);
            pages.stream()
                    .map(page -> page * PAGE)
                    .filter(at -> at < end)
                    .forEach(at -> System.arraycopy(cached, at, stored, at, Math.min(PAGE, end - at)));
            dirty.clear();
        }
    }

    Disk(Machine machine, Path directory) {
        this.machine = machine;
        this.directory = directory;
    }

    /** Others take all but this much of the space. If that is negative, they also take what is freed first. */
    void fill(int left) {
        machine.say(() -> "the disk has " + left + " bytes left");
        capacity = used() + left;
        hasRefused = false;
    }

    void free() {
        if (isFull()) {
            machine.say(() -> "the disk has room again");
            capacity = UNLIMITED;
        }
    }

    boolean isFull() {
        return capacity != UNLIMITED;
    }

    long capacity() {
        return capacity;
    }

    void failWriteAfter(int count) {
        writesBeforeFailure = count;
    }

    void failSyncAfter(int count) {
        syncsBeforeFailure = count;
    }

    /** How many writes and syncs have failed. */
    long failures() {
        return failures;
    }

    long segmentsOpened() {
        return segmentsOpened;
    }

    /** What the kernel does by itself, given time. */
    void writeBack() {
        names.keySet().removeIf(path -> !Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS));
        names.values().forEach(inode -> inode.store(inode.cached.length, inode.dirty));
        unsyncedNames.clear();
    }

    /** Loses the last changes of names, and of each file perhaps its new length and any of its dirty pages. */
    void cutPower(SplittableRandom random) throws IOException {
        for (Path path : names.keySet()) {
            Files.deleteIfExists(path);
        }
        int undone = random.nextBoolean() ? 0 : random.nextInt(unsyncedNames.size() + 1);
        for (int i = 1; i <= undone; i++) {
            unsyncedNames.get(unsyncedNames.size() - i).forEach((path, old) -> names.compute(path, (same, now) -> old));
        }
        unsyncedNames.clear();
        boolean hasLost = undone > 0;
        for (Map.Entry<Path, Inode> file : names.entrySet()) {
            Inode inode = file.getValue();
            int percentKept = 50 * random.nextInt(3);
            BitSet kept = new BitSet();
            inode.dirty.stream()
                    .filter(page -> random.nextInt(100) < percentKept)
                    .forEach(kept::set);
            inode.store(random.nextInt(3) == 0 ? inode.stored.length : inode.cached.length, kept);
            if (!Arrays.equals(inode.stored, inode.cached)) {
                machine.say(() -> "  " + file.getKey().getFileName() + " loses what was not synced");
                hasLost = true;
            }
            inode.cached = inode.stored.clone();
            Files.write(file.getKey(), inode.stored);
        }
        machine.say(() -> "  " + undone + " changes of names are lost");
        machine.tally().diskFaults += hasLost ? 1 : 0;
    }

    @Override
    public void onOpened(FileChannel channel, Path path, boolean forWriting) throws IOException {
        segmentsOpened += path.toString().endsWith(".segment") ? 1 : 0;
        if (path.equals(directory)) {
            directories.add(channel);
        } else if (directory.equals(path.getParent())) {
            if (forWriting && !names.containsKey(path) && channel.size() == 0) {
                rename(null, path, new Inode());
            }
            Inode inode = names.get(path);
            if (inode != null) {
                inodes.put(channel, inode);
                onTruncated(channel, forWriting ? channel.size() : inode.cached.length);
            }
        }
    }

    @Override
    public int write(FileChannel channel, ByteBuffer bytes, long offset) throws IOException {
        Inode inode = inodes.get(channel);
        int length = bytes.remaining();
        if (inode == null || length == 0) {
            return channel.write(bytes, offset);
        }
        int growth = (int) offset + length - inode.cached.length;
        if (growth > 0 && isFull() && used() + growth > capacity) {
            machine.tally().diskFaults += hasRefused ? 0 : 1;
            hasRefused = true;
            throw fail("No space left on device");
        } else if (machine.isInProcess() && writesBeforeFailure-- == 0) {
            machine.tally().diskFaults++;
            throw fail("Input/output error, in a write");
        }
        if (growth > 0) {
            inode.resize((int) offset + length);
        }
        bytes.get(bytes.position(), inode.cached, (int) offset, length);
        inode.dirty.set((int) offset / PAGE, (int) (offset + length - 1) / PAGE + 1);
        return channel.write(bytes, offset);
    }

    @Override
    public void onTruncated(FileChannel channel, long size) {
        Inode inode = inodes.get(channel);
        if (inode != null && size < inode.cached.length) {
            inode.resize((int) size);
        }
    }

    @Override
    public void sync(FileChannel channel) throws IOException {
        Inode inode = inodes.get(channel);
        if ((inode != null || directories.contains(channel)) && syncsBeforeFailure-- == 0) {
            if (inode != null) {
                inode.dirty.clear();
            }
            machine.tally().diskFaults++;
            throw fail("Input/output error, in a sync");
        } else if (inode != null) {
            inode.store(inode.cached.length, inode.dirty);
        } else if (directories.contains(channel)) {
            unsyncedNames.clear();
        }
    }

    @Override
    public void onMoved(Path from, Path to) {
        if (names.containsKey(from) || names.containsKey(to)) {
            rename(from, to, names.get(from));
        }
    }

    @Override
    public void onDeleted(Path path) {
        if (names.containsKey(path)) {
            rename(null, path, null);
        }
    }

    private void rename(Path from, Path to, Inode inode) {
        Map<Path, Inode> before = new HashMap<>();
        if (from != null) {
            before.put(from, names.remove(from));
        }
        before.put(to, inode == null ? names.remove(to) : names.put(to, inode));
        unsyncedNames.add(before);
    }

    private long used() {
        return names.values().stream().mapToLong(inode -> inode.cached.length).sum();
    }

    private IOException fail(String how) {
        machine.say(() -> "  the disk says: " + how);
        failures++;
        return new IOException(how);
    }
}
