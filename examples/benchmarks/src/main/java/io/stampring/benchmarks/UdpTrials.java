package io.stampring.benchmarks;

import java.io.File;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The trial of live UDP. */
final class UdpTrials {
    private static final String PUBLISH = "The loop of publish --udp, into a timestamped ring";
    private static final String RELEASE = "The same, of the release";
    private static final String BARE = "A bare receive loop";

    private UdpTrials() {}

    static List<Trial> all(@Nullable Path release) {
        Trial trial = new Trial("udp", "IEX-TP on loopback, 3 messages a packet, without loss", "packets")
                .add(PUBLISH, (group, common) -> group.java(common, UdpWorker.class, "publish"))
                .add(BARE, (group, common) -> group.java(common, UdpWorker.class, "bare"))
                .ratio("Over the bare loop", PUBLISH, BARE)
                .ratio("Over the release", PUBLISH, RELEASE)
                .lengthy();
        if (release != null) {
            String classPath = release.toAbsolutePath() + File.pathSeparator + Programs.classPathWith(release);
            trial.add(RELEASE, (group, common) -> group.classPath(classPath).java(common, UdpWorker.class, "release"));
        }
        return List.of(trial);
    }
}
