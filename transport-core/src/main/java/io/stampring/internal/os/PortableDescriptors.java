package io.stampring.internal.os;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;

/**
 * The descriptors that this JVM has open on one file. Closing any descriptor drops every {@code FileLock} that the
 * process holds on the file, so its users share them and the last one out closes them.
 */
final class PortableDescriptors {
    private static final Map<Object, PortableDescriptors> OPEN = new HashMap<>();

    private final Object key;
    private final Map<Boolean, RandomAccessFile> byWritability = new HashMap<>();
    private int users;

    private PortableDescriptors(Object key) {
        this.key = key;
    }

    static PortableDescriptors acquire(Path path) throws IOException {
        Object fileKey = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        Object key = fileKey != null ? fileKey : path.toRealPath();
        synchronized (OPEN) {
            PortableDescriptors descriptors = OPEN.computeIfAbsent(key, PortableDescriptors::new);
            descriptors.users++;
            return descriptors;
        }
    }

    synchronized RandomAccessFile get(Path path, boolean writable) throws IOException {
        // Gives typed errors, and keeps "rw" from creating a file that has just been deleted.
        path.getFileSystem().provider().checkAccess(path, writable ? AccessMode.WRITE : AccessMode.READ);
        RandomAccessFile file = byWritability.get(writable);
        if (file == null) {
            try {
                file = new RandomAccessFile(path.toFile(), writable ? "rw" : "r");
            } catch (FileNotFoundException e) {
                path.getFileSystem().provider().checkAccess(path);
                throw e;
            }
            byWritability.put(writable, file);
        }
        return file;
    }

    void release() throws IOException {
        synchronized (OPEN) {
            if (--users == 0) {
                OPEN.remove(key);
                for (RandomAccessFile file : byWritability.values()) {
                    file.close();
                }
            }
        }
    }
}
