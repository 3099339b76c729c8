package io.stampring.benchmarks.state;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Single-key commits, or a snapshot and a lookup, at random keys: {@code StateWorker tree|lmdb commit|lookup}. */
public final class StateWorker {
    private static final int KEYS = Settings.number("keys", 10_000);
    private static final int CHUNK = 256;
    private static final SplittableRandom RANDOM = new SplittableRandom(1);

    private StateWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Store store = arguments[0].equals("lmdb") ? new LmdbStore(KEYS) : new TreeStore(KEYS);
            IntStream.range(0, KEYS).forEach(store::commit);
            RANDOM.ints(KEYS, 0, KEYS).forEach(store::commit); // or neighbouring keys would lie side by side
            boolean commits = arguments[1].equals("commit");
            Meter.measure(() -> work(store, commits));
        });
    }

    private static int work(Store store, boolean commits) {
        for (int i = 0; i < CHUNK; i++) {
            int key = RANDOM.nextInt(KEYS);
            if (commits) {
                store.commit(key);
            } else if (store.lookUp(key) != key) {
                throw new IllegalStateException("key " + key + " has the wrong value");
            }
        }
        return CHUNK;
    }
}
