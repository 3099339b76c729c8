package io.stampring.cli.internal.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.shell.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Scanner;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One measurement: some processes and a directory of their own, all gone when it is closed. */
public final class WorkerGroup implements AutoCloseable {
    private static final long DEADLINE_SECONDS = 120;

    private final Path directory;
    private final BlockingQueue<String> lines = new LinkedBlockingQueue<>();
    private final List<Process> processes = new ArrayList<>();
    private final List<Path> otherDirectories = new ArrayList<>();

    private String classPath = System.getProperty("java.class.path");

    public WorkerGroup() throws IOException {
        Path shm = Path.of("/dev/shm");
        directory = Files.createTempDirectory(
                Files.isWritable(shm) ? shm : Path.of(System.getProperty("java.io.tmpdir")), "stampring-bench-");
    }

    public Path directory() {
        return directory;
    }

    /** Makes one more directory of its own, on another file system. */
    public Path directoryIn(Path parent) throws IOException {
        Path other = Files.createTempDirectory(parent, "stampring-bench-");
        otherDirectories.add(other);
        return other;
    }

    /** For the JVMs that are started from now on. */
    public WorkerGroup classPath(String path) {
        classPath = path;
        return this;
    }

    /** Starts a {@link Worker} for each role. A setting is {@code name=value}, or a JVM option. */
    public WorkerGroup workers(Class<? extends Transport> transport, List<String> settings, String... roles)
            throws IOException {
        for (String role : roles) {
            java(settings, Worker.class, transport.getName(), role);
        }
        return this;
    }

    public WorkerGroup java(List<String> settings, Class<?> main, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-Dbench.directory=" + directory));
        command.addAll(Throughput.JVM_OPTIONS);
        settings.forEach(setting -> command.add(setting.startsWith("-") ? setting : "-Dbench." + setting));
        command.addAll(List.of("-cp", classPath, main.getName()));
        command.addAll(List.of(arguments));
        return start(command);
    }

    /** The first process started is the one that prints the figures. */
    public WorkerGroup start(List<String> command) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectError(errors(processes.size()).toFile());
        builder.environment().put("STAMPRING_DIR", directory.toString());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        if (!processes.isEmpty()) {
            builder.redirectOutput(ProcessBuilder.Redirect.DISCARD);
        }
        Process process = builder.start();
        processes.add(process);
        Thread reader = new Thread(() ->
                new Scanner(process.getInputStream(), UTF_8).useDelimiter("\n").forEachRemaining(lines::add));
        reader.setDaemon(true);
        reader.start();
        return this;
    }

    /** Waits for the figures. They count only if no process has failed. */
    public Map<String, Double> figures() throws IOException, InterruptedException {
        Map<String, Double> figures = new LinkedHashMap<>();
        for (long start = System.nanoTime(); System.nanoTime() - start < SECONDS.toNanos(DEADLINE_SECONDS); ) {
            String line = lines.poll(1, SECONDS);
            checkProcesses();
            if (Worker.DONE.equals(line)) {
                return figures;
            }
            if (line != null) {
                figures.put(line.substring(0, line.indexOf(' ')), Double.valueOf(line.substring(line.indexOf(' '))));
            }
        }
        throw new Failure("a measurement took over " + DEADLINE_SECONDS + " s; try again on a quieter machine");
    }

    /** Stops the processes, so that another measurement has the CPUs to itself. */
    public void suspend() throws IOException, InterruptedException {
        signal("STOP");
    }

    /** Resumes the processes for one more measurement. */
    public Map<String, Double> again() throws IOException, InterruptedException {
        signal("CONT");
        processes.get(0).getOutputStream().write('\n');
        processes.get(0).getOutputStream().flush();
        return figures();
    }

    @Override
    public void close() throws IOException {
        for (Process process : processes) {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly().onExit().join();
        }
        delete(directory);
        for (Path other : otherDirectories) {
            delete(other);
        }
    }

    /** Deletes a directory with all that it holds. */
    public static void delete(Path tree) throws IOException {
        try (Stream<Path> files = Files.walk(tree)) {
            files.sorted(Comparator.reverseOrder())
                    .forEach(file -> file.toFile().delete());
        }
    }

    private void signal(String name) throws IOException, InterruptedException {
        String pids = processes.stream()
                .flatMap(process -> Stream.concat(Stream.of(process.toHandle()), process.children()))
                .filter(ProcessHandle::isAlive)
                .map(process -> " " + process.pid())
                .collect(Collectors.joining());
        new ProcessBuilder("sh", "-c", "kill -" + name + pids).start().waitFor();
    }

    private void checkProcesses() throws IOException {
        for (int i = 0; i < processes.size(); i++) {
            if (!processes.get(i).isAlive() && processes.get(i).exitValue() != 0) {
                String said = Files.readString(errors(i)).lines().limit(3).collect(Collectors.joining(" "));
                throw new Failure("a measuring process ended with code "
                        + processes.get(i).exitValue() + ": " + said);
            }
        }
    }

    private Path errors(int process) {
        return directory.resolve(process + ".err");
    }
}
