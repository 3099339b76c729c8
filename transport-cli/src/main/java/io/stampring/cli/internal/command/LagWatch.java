package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.report.LagReport;
import io.stampring.cli.internal.report.WatchScreen;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Screen;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The loop of {@code lag --watch}: one screen on a terminal, and frame after frame into a pipe. */
final class LagWatch {
    private static final double NANOS_PER_SECOND = 1e9;

    private final Stdout out = new Stdout();
    private final WatchScreen frames = new WatchScreen();
    private final @Nullable JsonLines json;
    private final List<RingInfo> rings = new ArrayList<>();
    private final List<String> problems = new ArrayList<>();
    private long lastLook = System.nanoTime();

    LagWatch(boolean asJson) {
        json = asJson ? new JsonLines(out) : null;
    }

    /** Returns when {@code q} is pressed. */
    void run(Supplier<List<Path>> paths, Duration interval) throws InterruptedException {
        if (json == null && out.isTerminal() && !"dumb".equals(System.getenv("TERM"))) {
            try (Screen screen = new Screen(out)) {
                do {
                    draw(screen, look(paths.get()));
                } while (!screen.awaitQuit(interval));
            }
            return;
        }
        while (true) {
            print(look(paths.get()));
            out.checkReader();
            Thread.sleep(interval.toMillis());
        }
    }

    /** Returns the seconds since the last look. */
    private double look(List<Path> paths) {
        rings.clear();
        problems.clear();
        for (Path path : paths) {
            try {
                rings.add(Ring.inspect(path));
            } catch (StampringException e) {
                problems.add(String.valueOf(e.getMessage())); // it may be back by the next frame
            }
        }
        long before = lastLook;
        lastLook = System.nanoTime();
        return (lastLook - before) / NANOS_PER_SECOND;
    }

    private void draw(Screen screen, double seconds) {
        List<String> lines = new ArrayList<>(
                frames.frame(rings, seconds, screen.columns()).lines().toList());
        lines.addAll(problems);
        String hint = screen.hearsKeys() ? "q quits" : "";
        screen.draw(WatchScreen.page(lines, hint, screen.columns(), screen.rows()));
    }

    private void print(double seconds) {
        problems.forEach(Stderr::say);
        if (json == null) {
            out.print(frames.frame(rings, seconds) + "\n");
            return;
        }
        for (RingInfo ring : rings) {
            json.print(fields -> LagReport.json(fields, ring));
        }
    }
}
