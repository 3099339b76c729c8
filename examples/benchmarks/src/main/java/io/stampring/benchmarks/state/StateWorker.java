package io.stampring.benchmarks.state;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import java.io.IOException;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Single-key commits, or a snapshot and a lookup, at random keys: {@code StateWorker tree|lmdb|floor commit|lookup}. */
public final class StateWorker {
    private static final int KEYS = Settings.number("keys", 10_000);
    /** How many of the keys are used, evenly spread. */
    private static final int USED = Settings.number("used", KEYS);

    private static final int CHUNK = 256;
    private static final int PATHS_SAMPLED = 1000;
    private static final SplittableRandom RANDOM = new SplittableRandom(1);

    private StateWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Store store = open(arguments[0]);
            IntStream.range(0, KEYS).forEach(store::commit);
            RANDOM.ints(KEYS, 0, KEYS).forEach(store::commit); // or neighbouring keys would lie side by side
            OptionalDouble path = store instanceof TreeStore tree ? pathBytes(tree) : OptionalDouble.empty();
            boolean commits = arguments[1].equals("commit");
            Meter.measure(
                    () -> work(store, commits), () -> {}, () -> path.ifPresent(bytes -> Meter.report("path", bytes)));
        });
    }

    private static Store open(String kind) throws IOException {
        return switch (kind) {
            case "lmdb" -> new LmdbStore(KEYS);
            case "floor" -> new FloorStore(KEYS);
            default -> new TreeStore(KEYS);
        };
    }

    /** A commit writes the blocks on its key's path anew, and a lookup reads from those same blocks and no others. */
    private static OptionalDouble pathBytes(TreeStore tree) {
        return IntStream.generate(StateWorker::nextKey)
                .limit(PATHS_SAMPLED)
                .mapToLong(tree::bytesWrittenFor)
                .average();
    }

    private static int work(Store store, boolean commits) {
        for (int i = 0; i < CHUNK; i++) {
            int key = nextKey();
            if (commits) {
                store.commit(key);
            } else if (store.lookUp(key) != key) {
                throw new IllegalStateException("key " + key + " has the wrong value");
            }
        }
        return CHUNK;
    }

    private static int nextKey() {
        return RANDOM.nextInt(USED) * (KEYS / USED);
    }
}
