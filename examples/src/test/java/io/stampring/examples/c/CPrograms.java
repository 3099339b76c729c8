package io.stampring.examples.c;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The C programs, each built once per run. A test that asks for one is skipped if there is no compiler. */
final class CPrograms {
    private static final String STRICT = " -Wall -Wextra -Werror -pedantic -I../native-layout/src/main/c ";
    // Without -no-pie, older ASan runtimes collide with the address randomisation of newer kernels.
    private static final String C = "-std=c11 -O1 -g -no-pie -fsanitize=address,undefined -fno-sanitize-recover=all";
    private static final String PEER = "src/test/c/peer.c src/test/c/check.c";
    private static final Map<String, String> BUILT = new HashMap<>();
    private static final Set<String> MISSING = new HashSet<>();

    private CPrograms() {}

    static String example(Sandbox sandbox, String name) {
        return build(sandbox, name, "cc", C + STRICT + "src/main/c/" + name + ".c");
    }

    /** Starts {@code peer.c}, which lists the steps. */
    static Child peer(Sandbox sandbox, Path ring, String steps) {
        return start(sandbox, build(sandbox, "peer", "cc", C + STRICT + PEER), ring, steps);
    }

    /** The same after a shell command, in a mount namespace of its own. */
    static Child peerAfter(Sandbox sandbox, String setUp, Path ring, String steps) {
        String program = build(sandbox, "peer", "cc", C + STRICT + PEER);
        assumeTrue(sandbox.can("unshare", "-Urm", "true"), "needs a mount namespace");
        String script = "cd \"$STAMPRING_DIR\" && " + setUp + " && exec \"$0\" \"$1\" " + steps;
        return sandbox.start(List.of("unshare", "-Urm", "sh", "-c", script, program, ring.toString()));
    }

    /** Starts one case of {@code tuning.c}. */
    static Child tuning(Sandbox sandbox, Path ring, String name) {
        String program = build(sandbox, "tuning", "cc", C + STRICT + "src/test/c/tuning.c");
        return start(sandbox, program, ring, name);
    }

    static Child releasedApi(Sandbox sandbox) {
        return sandbox.start(List.of(build(sandbox, "api", "cc", C + STRICT + "src/test/released/api.c")));
    }

    static Child cppPeer(Sandbox sandbox, Path ring, String steps) {
        return start(sandbox, build(sandbox, "peer++", "c++", "-std=c++17 -O2 -x c++" + STRICT + PEER), ring, steps);
    }

    private static Child start(Sandbox sandbox, String program, Path ring, String steps) {
        List<String> command = new ArrayList<>(List.of(program, ring.toString()));
        command.addAll(List.of(steps.split(" ")));
        return sandbox.start(command);
    }

    private static synchronized String build(Sandbox sandbox, String name, String compiler, String arguments) {
        return BUILT.computeIfAbsent(name, unused -> {
            boolean available = "Linux".equals(System.getProperty("os.name")) && sandbox.can(compiler, "--version");
            String reason = "the tests of stampring.h need Linux and `" + compiler + "` on the PATH";
            if (!available && MISSING.add(compiler)) {
                System.err.println("SKIPPED: " + reason);
            }
            assumeTrue(available, reason);
            Path program = Path.of("target", name + "." + System.getProperty("fork", "1"));
            String command = compiler + " " + arguments + " -o " + program;
            sandbox.start(List.of(command.split(" "))).expectExit(0);
            return program.toAbsolutePath().toString();
        });
    }
}
