package io.stampring.examples;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Runs the scripts in the examples directory, on the JDK that runs the tests. */
final class Scripts {
    private Scripts() {}

    static Child run(Sandbox sandbox, Object... arguments) {
        return start(sandbox, "run", arguments);
    }

    static Child start(Sandbox sandbox, String script, Object... arguments) {
        ProcessBuilder builder =
                new ProcessBuilder(Path.of(script).toAbsolutePath().toString());
        Stream.of(arguments).map(String::valueOf).forEach(builder.command()::add);
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("STAMPRING_DIR", sandbox.directory().toString());
        builder.environment().put("TMPDIR", sandbox.directory().toString());
        return sandbox.start(builder.directory(sandbox.directory().toFile()));
    }
}
