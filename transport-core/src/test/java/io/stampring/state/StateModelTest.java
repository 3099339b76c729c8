package io.stampring.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the tree against a {@link TreeMap}, and its space against the size that the format gives those keys. */
class StateModelTest extends StateFixture {
    private static final String[] PARTS = {"a", "b", "ab", "a-", "é", "0123456789", "0123456788"};
    private static final Comparator<String> ORDER = (x, y) -> Arrays.compareUnsigned(sortable(x), sortable(y));

    private record Held(Snapshot snapshot, Map<String, String> expected) {}

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void randomTransactionsSnapshotsAndTakeovers(long seed) {
        Random random = new Random(seed);
        StateConfig config = StateConfig.defaults().capacity(1 << 20);
        StateWriter writer = writer(config);
        StateReader reader = reader();
        TreeMap<String, String> model = new TreeMap<>(ORDER);
        List<Held> held = new ArrayList<>();
        for (int step = 0; step < 700; step++) {
            transact(writer, model, random);
            if (random.nextInt(10) == 0 && held.size() < 5) {
                held.add(new Held(reader.snapshot(), new TreeMap<>(model)));
            }
            while (!held.isEmpty() && random.nextInt(8) == 0) {
                Held one = held.remove(random.nextInt(held.size()));
                compare(one.snapshot(), one.expected(), key(random));
                one.snapshot().close();
            }
            if (random.nextInt(60) == 0) {
                writer.close();
                writer = writer(config);
            }
            if (held.isEmpty()) {
                assertThat(writer.info().keys()).isEqualTo(model.size());
                assertThat(writer.info().used())
                        .as("bytes in use at step %d", step)
                        .isEqualTo(size(List.copyOf(model.entrySet()), 0));
            }
        }
    }

    /** One in ten is abandoned, and one in five has another commit slip in under it. */
    private static void transact(StateWriter writer, TreeMap<String, String> model, Random random) {
        boolean abandon = random.nextInt(10) == 0;
        boolean overtaken = random.nextInt(5) == 0;
        String rival = key(random);
        TreeMap<String, String> draft = new TreeMap<>(model);
        if (overtaken) {
            model.put(rival, "rival");
            draft.put(rival, "rival");
        }
        Throwable thrown = catchThrowable(() -> writer.update(tx -> {
            if (overtaken) {
                CompletableFuture.runAsync(() -> put(writer, rival, "rival")).join();
            }
            IntStream.range(0, 1 + random.nextInt(6)).forEach(i -> change(tx, draft, random));
            if (!overtaken) {
                compare(tx, draft, key(random));
            }
            Objects.checkIndex(0, abandon ? 0 : 1);
        }));
        assertThat(thrown == null ? null : thrown.getClass())
                .as("%s", thrown)
                .isEqualTo(abandon ? IndexOutOfBoundsException.class : null);
        if (!abandon) {
            model.clear();
            model.putAll(draft);
        }
    }

    private static void change(Transaction tx, Map<String, String> draft, Random random) {
        String key = key(random);
        int choice = random.nextInt(20);
        if (choice == 0) {
            tx.removeTree(key);
            draft.keySet().removeIf(each -> isUnder(each, key));
        } else if (choice < 5) {
            tx.remove(key);
            draft.remove(key);
        } else {
            String value = Character.toString('a' + choice).repeat(random.nextInt(choice == 5 ? 9000 : 40));
            tx.put(key, value.getBytes(UTF_8));
            draft.put(key, value);
        }
    }

    private static void compare(StateView view, Map<String, String> expected, String key) {
        List<String> under =
                expected.keySet().stream().filter(each -> isUnder(each, key)).toList();
        assertThat(List.copyOf(contents(view, "").entrySet())).isEqualTo(List.copyOf(expected.entrySet()));
        assertThat(List.copyOf(contents(view, key).keySet())).isEqualTo(under);
        assertThat(names(view, key))
                .isEqualTo(under.stream()
                        .filter(each -> !each.equals(key))
                        .map(each -> each.substring(key.length() + 1).split("/")[0])
                        .distinct()
                        .toList());
        assertThat(view.get(key))
                .isEqualTo(expected.containsKey(key) ? expected.get(key).getBytes(UTF_8) : null);
    }

    /** The bytes of the one radix tree that these sorted keys make, which agree before this half-byte. */
    private static long size(List<Map.Entry<String, String>> entries, int index) {
        if (entries.size() <= 1) {
            return entries.stream()
                    .mapToLong(e -> round(
                            16
                                    + round(sortable(e.getKey()).length, 8)
                                    + e.getValue().length(),
                            16))
                    .sum();
        }
        Collection<List<Map.Entry<String, String>>> children = entries.stream()
                .collect(Collectors.groupingBy(
                        e -> Arrays.copyOf(sortable(e.getKey()), 100)[index / 2] >> (index % 2 == 0 ? 4 : 0) & 15))
                .values();
        return (children.size() > 1 ? round(16 + 4L * children.size(), 16) : 0)
                + children.stream().mapToLong(child -> size(child, index + 1)).sum();
    }

    private static long round(long value, int unit) {
        return (value + unit - 1) / unit * unit;
    }

    private static boolean isUnder(String key, String top) {
        return key.equals(top) || key.startsWith(top + "/");
    }

    private static byte[] sortable(String key) {
        return key.replace('/', '\1').getBytes(UTF_8);
    }

    private static String key(Random random) {
        return IntStream.rangeClosed(0, random.nextInt(3))
                .mapToObj(i -> PARTS[random.nextInt(PARTS.length)])
                .collect(Collectors.joining("/"));
    }
}
