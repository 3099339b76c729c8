package io.stampring.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One state file in a sandbox, and short ways to fill and read it. */
abstract class StateFixture {
    static final StateConfig SMALL = StateConfig.defaults().capacity(1 << 16).maxReaders(4);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final Path path = sandbox.file("tree");

    StateWriter writer(StateConfig config) {
        return sandbox.own(StateWriter.open(path, config));
    }

    StateReader reader() {
        return sandbox.own(StateReader.open(path));
    }

    /** Commits pairs of a key and a text. */
    static long put(StateWriter writer, String... pairs) {
        return writer.update(tx -> {
            for (int i = 0; i < pairs.length; i += 2) {
                tx.put(pairs[i], pairs[i + 1].getBytes(UTF_8));
            }
        });
    }

    /** Returns false if the change throws {@code FULL}. */
    static boolean fits(Runnable change) {
        try {
            change.run();
            return true;
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL) {
                throw e;
            }
            return false;
        }
    }

    /** Gives each thread its number, and waits for them all. */
    static void inThreads(int count, IntConsumer work) throws InterruptedException, ExecutionException {
        List<FutureTask<Void>> tasks = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            int number = i;
            tasks.add(new FutureTask<>(() -> work.accept(number), null));
            new Thread(tasks.get(i)).start();
        }
        for (FutureTask<Void> task : tasks) {
            task.get();
        }
    }

    static Map<String, String> contents(StateView view, String key) {
        Map<String, String> found = new LinkedHashMap<>();
        view.walk(
                key,
                (name, value) -> found.put(name.toString(), value.getStringWithoutLengthUtf8(0, value.capacity())));
        return found;
    }

    static List<String> names(StateView view, String key) {
        List<String> found = new ArrayList<>();
        view.list(key, name -> found.add(name.toString()));
        return found;
    }

    static long number(StateView view, String key) {
        Value value = new Value();
        return view.get(key, value) ? value.buffer().getLong(0) : 0;
    }

    static void add(Transaction tx, String key, long amount) {
        long sum = number(tx, key) + amount;
        tx.claim(key, Long.BYTES).putLong(0, sum);
    }
}
