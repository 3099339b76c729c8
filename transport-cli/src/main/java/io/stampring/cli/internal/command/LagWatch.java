package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.report.LagReport;
import io.stampring.cli.internal.report.WatchScreen;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The loop of {@code lag --watch}: one screen on a terminal, and frame after frame into a pipe. */
final class LagWatch {
    private static final String ENTER_SCREEN = "\u001b[?1049h\u001b[?25l";
    private static final String LEAVE_SCREEN = "\u001b[?25h\u001b[?1049l";
    private static final double NANOS_PER_SECOND = 1e9;

    private final Stdout out = new Stdout();
    private final WatchScreen screen = new WatchScreen();
    private final @Nullable JsonLines json;
    private final boolean redraws;

    LagWatch(boolean asJson) {
        json = asJson ? new JsonLines(out) : null;
        redraws = !asJson && out.isTerminal() && !"dumb".equals(System.getenv("TERM"));
    }

    void run(Supplier<List<Path>> paths, Duration interval) throws InterruptedException {
        out.print(redraws ? ENTER_SCREEN : "");
        try {
            for (long last = System.nanoTime(); ; Thread.sleep(interval.toMillis())) {
                List<RingInfo> rings = new ArrayList<>();
                List<String> problems = new ArrayList<>();
                for (Path path : paths.get()) {
                    try {
                        rings.add(Ring.inspect(path));
                    } catch (StampringException e) {
                        problems.add(String.valueOf(e.getMessage())); // it may be back by the next frame
                    }
                }
                long now = System.nanoTime();
                show(rings, problems, (now - last) / NANOS_PER_SECOND);
                last = now;
                out.checkReader();
            }
        } finally {
            out.print(redraws ? LEAVE_SCREEN : "");
        }
    }

    private void show(List<RingInfo> rings, List<String> problems, double seconds) {
        if (!redraws) {
            problems.forEach(Stderr::say);
        }
        if (json != null) {
            for (RingInfo ring : rings) {
                json.print(fields -> LagReport.json(fields, ring));
            }
            return;
        }
        String frame = rings.isEmpty() ? "no rings\n" : screen.frame(rings, seconds);
        if (redraws) {
            frame += problems.stream().map(WatchScreen::fit).collect(Collectors.joining("", "\n", ""));
            out.print("\u001b[H\u001b[K" + frame.replace("\n", "\n\u001b[K") + "\u001b[J");
        } else {
            out.print(frame + "\n");
        }
    }
}
