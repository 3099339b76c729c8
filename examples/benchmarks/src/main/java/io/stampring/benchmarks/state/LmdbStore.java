package io.stampring.benchmarks.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.cli.internal.bench.Settings;
import java.nio.ByteBuffer;
import org.lmdbjava.Dbi;
import org.lmdbjava.DbiFlags;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.Txn;

/** No sync, a writable map, and one read transaction that is reset and renewed. */
final class LmdbStore implements Store {
    private final Dbi<ByteBuffer> table;
    private final Txn<ByteBuffer> reading;
    private final ByteBuffer name =
            ByteBuffer.allocateDirect(Names.FIRST.length()).put(0, Names.FIRST.getBytes(UTF_8));
    private final Names.Sink letters = (index, character) -> name.put(index, (byte) character);
    private final ByteBuffer payload = ByteBuffer.allocateDirect(Settings.SIZE);

    LmdbStore(int keys) {
        Env<ByteBuffer> env = Env.create()
                .setMapSize(Store.capacity(keys))
                .open(
                        Settings.DIRECTORY.toFile(),
                        EnvFlags.MDB_NOSYNC,
                        EnvFlags.MDB_NOMETASYNC,
                        EnvFlags.MDB_WRITEMAP,
                        EnvFlags.MDB_NOTLS);
        table = env.openDbi((byte[]) null, DbiFlags.MDB_CREATE);
        reading = env.txnRead();
        reading.reset();
    }

    @Override
    public void commit(int key) {
        Names.spell(key, letters);
        table.put(name, payload.putInt(0, key));
    }

    @Override
    public int lookUp(int key) {
        Names.spell(key, letters);
        reading.renew();
        int found = table.get(reading, name).getInt(0);
        reading.reset();
        return found;
    }
}
