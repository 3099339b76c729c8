package io.stampring.testing;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Consumer;

/** Reports each file operation of a journal in the {@link WatchedLibrary} before it is made, as a load or a store. */
public final class WatchedFiles {
    private static WatchedMemory.Observer observer = isStore -> {};
    private static Consumer<FileChannel> opened = channel -> {};

    private static long versions;

    private WatchedFiles() {}

    public static void observe(WatchedMemory.Observer next, Consumer<FileChannel> onOpened) {
        observer = next;
        opened = onOpened;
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

    /** The times of files follow the real clock, so for a run to repeat, each look finds a change. */
    public static long version(Object watch) {
        beforeLook();
        return ++versions;
    }

    /** As {@link #version}: it never settles. */
    public static long settledVersion(Object watch) {
        return 0;
    }

    public static FileChannel open(Path path, OpenOption[] options) throws IOException {
        observer.beforeAccess(List.of(options).contains(StandardOpenOption.CREATE));
        FileChannel channel = FileChannel.open(path, options);
        opened.accept(channel);
        return channel;
    }

    /** Writes in two parts, since a kill can land in the middle. The length and the offset decide where. */
    public static int write(FileChannel channel, ByteBuffer bytes, long offset) throws IOException {
        int limit = bytes.limit();
        int part = (int) ((offset * 31 + 7) % Math.max(1, bytes.remaining()));
        beforeChange();
        int written = channel.write(bytes.limit(bytes.position() + part), offset);
        beforeChange();
        return written + channel.write(bytes.limit(limit), offset + written);
    }
}
