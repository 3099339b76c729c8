package io.stampring.benchmarks.state;

import static java.nio.channels.FileChannel.MapMode.READ_WRITE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.stampring.cli.internal.bench.Settings;
import java.io.IOException;
import java.nio.channels.FileChannel;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * What the memory alone adds as keys multiply. It does the work of a tree of 1,000 keys, however many there are, and then
 * goes to the key's value in a mapped array. So its work is constant, and any growth in its time is the caches'.
 *
 * <p>With the setting {@code indexed} it first loads the value's place from an array of four bytes a key. A store with
 * snapshots needs some such step, since a key's new value cannot go where the old one is.
 */
final class FloorStore implements Store {
    private static final boolean INDEXED = Settings.number("indexed", 0) != 0;
    private static final int IN_TREE = 1000;
    private static final int STRIDE = Names.FIRST.length() + Settings.SIZE;

    private final TreeStore tree = new TreeStore(IN_TREE);
    private final UnsafeBuffer places;
    private final UnsafeBuffer values;

    FloorStore(int keys) throws IOException {
        places = map("places", keys * Integer.BYTES);
        values = map("values", keys * STRIDE);
        for (int key = 0; key < keys; key++) {
            places.putInt(key * Integer.BYTES, key * STRIDE);
        }
    }

    @Override
    public void commit(int key) {
        tree.commit(key % IN_TREE);
        values.putInt(place(key), key);
    }

    @Override
    public int lookUp(int key) {
        int found = key - key % IN_TREE + tree.lookUp(key % IN_TREE); // so that the loads wait for the search
        return values.getInt(place(found));
    }

    private int place(int key) {
        return INDEXED ? places.getInt(key * Integer.BYTES) : key * STRIDE;
    }

    private static UnsafeBuffer map(String name, int length) throws IOException {
        try (FileChannel file = FileChannel.open(Settings.DIRECTORY.resolve(name), CREATE_NEW, READ, WRITE)) {
            return new UnsafeBuffer(file.map(READ_WRITE, 0, length));
        }
    }
}
