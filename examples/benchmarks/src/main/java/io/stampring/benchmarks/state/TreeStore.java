package io.stampring.benchmarks.state;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.state.Snapshot;
import io.stampring.state.StateConfig;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.state.Transaction;
import io.stampring.state.Value;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;

/** A state tree, through its public API. */
final class TreeStore implements Store {
    private final StateWriter writer;
    private final StateReader reader;
    private final StringBuilder name = new StringBuilder(Names.FIRST);
    private final Names.Sink letters = name::setCharAt;
    private final UnsafeBuffer payload = new UnsafeBuffer(new byte[Settings.SIZE]);
    private final Consumer<Transaction> put = this::putPayload;
    private final Value value = new Value();

    TreeStore(int keys) {
        Path path = Settings.DIRECTORY.resolve("tree");
        writer = StateWriter.open(path, StateConfig.defaults().capacity(Store.capacity(keys)));
        reader = StateReader.open(path);
    }

    @Override
    public void commit(int key) {
        Names.spell(key, letters);
        payload.putInt(0, key);
        writer.update(put);
    }

    @Override
    public int lookUp(int key) {
        Names.spell(key, letters);
        try (Snapshot snapshot = reader.snapshot()) {
            return snapshot.get(name, value) ? value.buffer().getInt(0) : -1;
        }
    }

    private void putPayload(Transaction tx) {
        tx.put(name, payload, 0, Settings.SIZE);
    }
}
