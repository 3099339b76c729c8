package io.stampring.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.state.Snapshot;
import io.stampring.state.StateConfig;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.state.Transaction;
import io.stampring.state.Value;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.Txn;

/** Single-key commits, or a snapshot and a lookup, at random keys under one parent: {@code StateWorker STORE JOB}. */
public final class StateWorker {
    private static final int KEYS = Settings.number("keys", 10_000);
    /** How many of the keys are used, evenly spread. Holding this still shows the tree's cost apart from the caches'. */
    private static final int USED = Settings.number("used", KEYS);

    private static final long CAPACITY = (32L << 20) + 256L * KEYS;
    private static final int CHUNK = 256;
    private static final String PARENT = "iex/";
    private static final int DIGITS = 7;

    private static final SplittableRandom RANDOM = new SplittableRandom(1);

    private StateWorker() {}

    private interface Store {
        void commit(int key);

        /** Returns the number in the value, which is the key's. */
        int lookUp(int key);
    }

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Store store = arguments[0].equals("lmdb") ? new Lmdb() : new Tree();
            IntStream.range(0, KEYS).forEach(store::commit);
            boolean commits = arguments[1].equals("commit");
            Meter.measure(() -> {
                for (int i = 0; i < CHUNK; i++) {
                    int key = RANDOM.nextInt(USED) * (KEYS / USED);
                    if (commits) {
                        store.commit(key);
                    } else if (store.lookUp(key) != key) {
                        throw new IllegalStateException("key " + key + " has the wrong value");
                    }
                }
                return CHUNK;
            });
        });
    }

    private static final class Tree implements Store, Consumer<Transaction> {
        private final Path path = Settings.DIRECTORY.resolve("tree");
        private final StateWriter writer =
                StateWriter.open(path, StateConfig.defaults().capacity(CAPACITY));
        private final StateReader reader = StateReader.open(path);
        private final StringBuilder name = new StringBuilder(PARENT + "0".repeat(DIGITS));
        private final UnsafeBuffer payload = new UnsafeBuffer(new byte[Settings.SIZE]);
        private final Value value = new Value();

        @Override
        public void commit(int key) {
            spell(key);
            payload.putInt(0, key);
            writer.update(this);
        }

        @Override
        public void accept(Transaction tx) {
            tx.put(name, payload, 0, Settings.SIZE);
        }

        @Override
        public int lookUp(int key) {
            spell(key);
            try (Snapshot snapshot = reader.snapshot()) {
                return snapshot.get(name, value) ? value.buffer().getInt(0) : -1;
            }
        }

        private void spell(int key) {
            for (int i = name.length() - 1, rest = key; i >= PARENT.length(); i--, rest /= 10) {
                name.setCharAt(i, (char) ('0' + rest % 10));
            }
        }
    }

    /** No sync, a writable map, and one read transaction that is reset and renewed. */
    private static final class Lmdb implements Store {
        private final Env<ByteBuffer> env = Env.create()
                .setMapSize(CAPACITY)
                .open(
                        Settings.DIRECTORY.toFile(),
                        EnvFlags.MDB_NOSYNC,
                        EnvFlags.MDB_NOMETASYNC,
                        EnvFlags.MDB_WRITEMAP,
                        EnvFlags.MDB_NOTLS);
        private final Dbi<ByteBuffer> table = env.openDbi((byte[]) null, DbiFlags.MDB_CREATE);
        private final Txn<ByteBuffer> reading = env.txnRead();
        private final ByteBuffer name =
                ByteBuffer.allocateDirect(PARENT.length() + DIGITS).put(0, PARENT.getBytes(UTF_8));
        private final ByteBuffer payload = ByteBuffer.allocateDirect(Settings.SIZE);

        Lmdb() {
            reading.reset();
        }

        @Override
        public void commit(int key) {
            table.put(spell(key), payload.putInt(0, key));
        }

        @Override
        public int lookUp(int key) {
            reading.renew();
            int found = table.get(reading, spell(key)).getInt(0);
            reading.reset();
            return found;
        }

        private ByteBuffer spell(int key) {
            for (int i = name.capacity() - 1, rest = key; i >= PARENT.length(); i--, rest /= 10) {
                name.put(i, (byte) ('0' + rest % 10));
            }
            return name;
        }
    }
}
