package io.stampring.testing;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Consumer;

/** Reports each file operation of the {@link WatchedLibrary} before it is made, as a load or a store. */
public final class WatchedFiles {
    private static WatchedMemory.Observer observer = isStore -> {};
    private static Consumer<FileChannel> opened = channel -> {};

    private static Device device = new Device() {};

    private static long version = 1;
    private static long ids;

    /** What lies under the files. It may fail, and learns all that decides what a power cut would leave. */
    public interface Device {
        default void onOpened(FileChannel channel, Path path, boolean forWriting) throws IOException {}

        default int write(FileChannel channel, ByteBuffer bytes, long offset) throws IOException {
            return channel.write(bytes, offset);
        }

        default void onTruncated(FileChannel channel, long size) {}

        default void sync(FileChannel channel) throws IOException {}

        default void onMoved(Path from, Path to) {}

        default void onDeleted(Path path) {}
    }

    private WatchedFiles() {}

    public static void observe(WatchedMemory.Observer next, Consumer<FileChannel> onOpened) {
        observer = next;
        opened = onOpened;
        device = new Device() {};
        ids = 0;
        version = 1;
    }

    /** Until the next call of {@link #observe}. */
    public static void mount(Device next) {
        device = next;
    }

    public static void beforeLook() {
        observer.beforeAccess(false);
    }

    public static void beforeChange() {
        observer.beforeAccess(true);
    }

    public static boolean exists(File file) {
        beforeLook();
        return file.exists();
    }

    public static void beforeNaming() {
        beforeChange();
        onNamesChanged();
    }

    /** A script calls this itself after it has made, moved or removed a file. */
    public static void onNamesChanged() {
        version++;
    }

    /** The times of files follow the real clock, so for a run to repeat, every directory changes when any does. */
    public static long version(Object watch) {
        beforeLook();
        return version;
    }

    /** As {@link #version}. After one change in four it does not settle. */
    public static long settledVersion(Object watch) {
        return version % 4 == 0 ? 0 : version;
    }

    /** Ids end up in checksums, so for a run to repeat they are not random. */
    public static long newId() {
        return ++ids * 0x9E3779B97F4A7C15L;
    }

    public static FileChannel open(Path path, OpenOption[] options) throws IOException {
        List<OpenOption> asked = List.of(options);
        if (asked.contains(StandardOpenOption.CREATE) || asked.contains(StandardOpenOption.CREATE_NEW)) {
            beforeNaming();
        } else {
            beforeLook();
        }
        FileChannel channel = FileChannel.open(path, options);
        opened.accept(channel);
        device.onOpened(channel, path, asked.contains(StandardOpenOption.WRITE));
        return channel;
    }

    /** Writes in two parts, since a kill can land in the middle. The length and the offset decide where. */
    public static int write(FileChannel channel, ByteBuffer bytes, long offset) throws IOException {
        int limit = bytes.limit();
        int part = (int) ((offset * 31 + 7) % Math.max(1, bytes.remaining()));
        int written;
        beforeChange();
        try {
            written = device.write(channel, bytes.limit(bytes.position() + part), offset);
        } finally {
            bytes.limit(limit);
        }
        beforeChange();
        return written + device.write(channel, bytes, offset + written);
    }

    public static FileChannel truncate(FileChannel channel, long size) throws IOException {
        beforeChange();
        channel.truncate(size);
        device.onTruncated(channel, size);
        return channel;
    }

    public static void force(FileChannel channel, boolean withMetadata) throws IOException {
        beforeChange();
        device.sync(channel);
    }

    public static Path move(Path from, Path to, CopyOption[] options) throws IOException {
        beforeNaming();
        Files.move(from, to, options);
        device.onMoved(from, to);
        return to;
    }

    public static boolean deleteIfExists(Path path) throws IOException {
        beforeNaming();
        boolean existed = Files.deleteIfExists(path);
        device.onDeleted(path);
        return existed;
    }

    public static void delete(Path path) throws IOException {
        beforeNaming();
        Files.delete(path);
        device.onDeleted(path);
    }
}
