package io.stampring.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** Shows a test every state that a kill could leave a directory in. For any kind of file, if it is small. */
public final class Snapshots {
    private Snapshots() {}

    /** The files by name, and the script's notes, after one step. */
    public record Snapshot(int step, Map<String, byte[]> files, Map<String, Long> notes) {
        public long note(String name) {
            return notes.getOrDefault(name, 0L);
        }

        /** Makes a directory hold these files and no others. Nobody has a lock on them, as after a kill. */
        public void restore(Path directory) throws IOException {
            Files.createDirectories(directory);
            for (Path old : list(directory)) {
                Files.delete(old);
            }
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                Files.write(directory.resolve(file.getKey()), file.getValue());
            }
        }
    }

    /** Uses the normal library. The script stands still meanwhile, and keeps its locks. */
    @FunctionalInterface
    public interface Check {
        void check(Snapshot snapshot) throws Exception;
    }

    /** Runs a script on a file that has a directory to itself, checks after each step, and returns how many. */
    public static int afterEachStep(
            Class<? extends WatchedLibrary.Script> script, Path file, Map<String, Long> firstNotes, Check check)
            throws Exception {
        Path directory = Files.createDirectories(file.toAbsolutePath().getParent());
        Map<String, Long> notes = new TreeMap<>(firstNotes);
        AtomicInteger steps = new AtomicInteger();
        WatchedLibrary.run(script, file, notes, () -> {
            try {
                Map<String, byte[]> files = new TreeMap<>();
                for (Path each : list(directory)) {
                    files.put(each.getFileName().toString(), Files.readAllBytes(each));
                }
                check.check(new Snapshot(steps.incrementAndGet(), files, Map.copyOf(notes)));
            } catch (Exception | AssertionError e) {
                throw new AssertionError("after step " + steps + ", " + notes + ": " + e.getMessage(), e);
            }
        });
        return steps.get();
    }

    private static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }
}
