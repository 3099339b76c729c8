package io.stampring.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Keeps one process in each of a few roles, and deals them SIGKILL, SIGSTOP and SIGCONT. Between blows, every role must
 * make progress. The seed fixes the order of the blows; the instruction that each one lands on is up to the scheduler.
 *
 * <p>The processes' main method calls {@link #play}. Role r owns account r of the ledger, from {@link #FIRST_FREE} on.
 */
public final class Chaos {
    /** The entry that a role raises whenever it gets work done. */
    public static final int PROGRESS = 0;

    public static final int FIRST_FREE = 3;

    private static final int STARTS = 1;
    private static final int FAILED = 2;
    private static final int DRIVER = 31;
    private static final int BUSY = 0;
    private static final int ENDING = 1;
    private static final int SPARES = 3;
    private static final List<String> CHEAP_START = List.of("-XX:TieredStopAtLevel=1", "-Xshare:auto", "-Xmx64m");

    private final long seed = Long.getLong("stampring.chaos.seed", 1);
    private final Random random = new Random(seed);
    private final Deque<Child> spares = new ArrayDeque<>();
    private final Sandbox sandbox;
    private final Class<?> main;
    private final Ledger ledger;
    private final Child[] players;
    private int kills;
    private int stops;
    private int stopped;

    /** What a process does, from attaching until {@link #isEnding}. */
    @FunctionalInterface
    public interface Part {
        void play(int role, Ledger ledger) throws Exception;
    }

    /** The main class gets the sandbox's directory as its argument. */
    public Chaos(Sandbox sandbox, Class<?> main, int roles) {
        this.sandbox = sandbox;
        this.main = main;
        ledger = new Ledger(sandbox.file("ledger"));
        players = new Child[roles];
    }

    /** In a child that has warmed up: waits to be given a role, and plays it. */
    public static void play(Path directory, Part part) throws Exception {
        Ledger ledger = new Ledger(directory.resolve("ledger"));
        System.out.println("ready");
        String line = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
        int role = Integer.parseInt(line);
        Thread orphanWatch = new Thread(Chaos::haltAtEndOfInput);
        orphanWatch.setDaemon(true);
        orphanWatch.start();
        ledger.add(role, STARTS, 1);
        try {
            part.play(role, ledger);
        } catch (Exception | Error e) {
            ledger.set(role, FAILED, 1); // a kill may come before the exit code does
            throw e;
        }
    }

    /** False while no blow is near. Writers should then go slowly, and leave the CPUs to the JVMs that are starting. */
    public static boolean isBusy(Ledger ledger) {
        return ledger.get(DRIVER, BUSY) != 0;
    }

    public static boolean isEnding(Ledger ledger) {
        return ledger.get(DRIVER, ENDING) != 0;
    }

    public Ledger ledger() {
        return ledger;
    }

    /** Deals {@code stampring.chaos.kills} kills, and then lets every role end by itself. Returns a summary. */
    public String run(int defaultKills) {
        long start = System.nanoTime();
        int wanted = Integer.getInteger("stampring.chaos.kills", defaultKills);
        for (int role = 0; role < players.length; role++) {
            cast(role);
        }
        List<Integer> victims = new ArrayList<>();
        while (kills < wanted) {
            if (victims.isEmpty()) { // each role in turn, and role 0, the writer, three times
                IntStream.range(-2, players.length).forEach(role -> victims.add(Math.max(0, role)));
                Collections.shuffle(victims, random);
            }
            strike(victims.remove(0));
        }
        awaitProgress();
        ledger.set(DRIVER, ENDING, 1);
        Stream.of(players).forEach(player -> player.expectExit(0));
        return "seed " + seed + ", " + kills + " kills, " + stops + " stops, "
                + NANOSECONDS.toSeconds(System.nanoTime() - start) + " s";
    }

    private void strike(int victim) {
        ledger.set(DRIVER, BUSY, 1);
        awaitProgress();
        stopOne();
        pause(5000);
        players[stopped].resume();
        awaitProgress();
        boolean duringAStop = random.nextInt(4) == 0;
        if (duringAStop) {
            stopOne();
        }
        pause(2000);
        kill(victim);
        if (duringAStop && stopped != victim) {
            players[stopped].resume();
        }
        ledger.set(DRIVER, BUSY, 0);
        cast(victim);
        if (random.nextInt(6) == 0) { // its successor too, while it attaches
            pause(4000);
            kill(victim);
            cast(victim);
        }
    }

    private void stopOne() {
        stopped = random.nextInt(players.length);
        players[stopped].stop();
        stops++;
    }

    private void kill(int role) {
        checkHealth();
        players[role].kill();
        players[role].expectExit(128 + 9);
        if (ledger.get(role, FAILED) != 0) {
            throw failure(role);
        }
        kills++;
    }

    private void cast(int role) {
        while (spares.size() < SPARES) {
            spares.add(sandbox.start(Sandbox.javaCommand(CHEAP_START, main, sandbox.directory())));
        }
        long starts = ledger.get(role, STARTS);
        players[role] = spares.remove().awaitOutput("ready").tell(String.valueOf(role));
        Await.until("role " + role + " starts", () -> ledger.get(role, STARTS) > starts);
    }

    private void awaitProgress() {
        long[] before = IntStream.range(0, players.length)
                .mapToLong(role -> ledger.get(role, PROGRESS))
                .toArray();
        for (int i = 0; i < players.length; i++) {
            int role = i;
            Await.until("role " + role + " goes on after kill " + kills + " of seed " + seed, () -> {
                checkHealth();
                return ledger.get(role, PROGRESS) > before[role];
            });
        }
    }

    private void checkHealth() {
        for (int role = 0; role < players.length; role++) {
            if (!players[role].isAlive()) {
                throw failure(role);
            }
        }
    }

    private AssertionError failure(int role) {
        return new AssertionError(
                "role " + role + " failed after kill " + kills + " of seed " + seed + ": " + players[role].describe());
    }

    private void pause(int longestMicros) {
        LockSupport.parkNanos(MICROSECONDS.toNanos(random.nextInt(longestMicros)));
    }

    private static void haltAtEndOfInput() {
        try {
            System.in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Runtime.getRuntime().halt(1);
        }
    }
}
