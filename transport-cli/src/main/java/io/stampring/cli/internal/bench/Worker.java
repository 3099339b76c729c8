package io.stampring.cli.internal.bench;

import io.stampring.CpuAffinity;
import java.io.IOException;
import java.lang.ref.Reference;
import java.util.concurrent.Semaphore;

/** One process of a trial: {@code Worker TRANSPORT-CLASS ROLE}. It ends when its stdin does, so it is never orphaned. */
public final class Worker {
    /** The line that follows the figures. */
    public static final String DONE = "done";

    private static final Semaphore ROUNDS = new Semaphore(0);

    /** Something that a worker's thread does. */
    @FunctionalInterface
    public interface Job {
        void run() throws Exception;
    }

    private Worker() {}

    public static void main(String[] arguments) {
        run(() -> play(
                Class.forName(arguments[0])
                        .asSubclass(Transport.class)
                        .getConstructor()
                        .newInstance(),
                arguments[1]));
    }

    /** Runs a job that prints figures, or that goes on for ever. */
    public static void run(Job job) {
        spawn(job);
        try {
            while (System.in.read() >= 0) {
                ROUNDS.release();
            }
        } catch (IOException e) {
            throw abort(e);
        }
        Runtime.getRuntime().halt(0);
    }

    /** Ends a round's figures. */
    public static void awaitNextRound() throws InterruptedException {
        System.out.println(DONE);
        ROUNDS.acquire();
    }

    public static void forEver(Meter.Work work) throws Exception {
        while (true) {
            work.run();
        }
    }

    /** Runs a job on a thread of its own. If it fails, the process ends. */
    public static void spawn(Job job) {
        new Thread(() -> {
                    try {
                        job.run();
                    } catch (Exception | Error e) {
                        throw abort(e);
                    }
                })
                .start();
    }

    /** Ends the process at once: some transports swallow what a handler throws. */
    static Error abort(Throwable cause) {
        cause.printStackTrace(System.err);
        Runtime.getRuntime().halt(1);
        return new AssertionError(cause);
    }

    private static void play(Transport transport, String role) throws Exception {
        int cpu = Settings.number("cpu", -1);
        if (cpu >= 0) {
            CpuAffinity.pin(cpu);
        }
        switch (role) {
            case "send" -> forEver(Throughput.sender(transport));
            case "count-sent" -> Meter.measure(Throughput.sender(transport));
            case "receive" -> forEver(Throughput.receiver(transport));
            case "count-received" -> Meter.measure(Throughput.receiver(transport));
            case "stall" -> stall(Throughput.receiver(transport));
            case "ping" -> Latency.ping(transport);
            case "pong" -> forEver(Latency.pong(transport));
            case "pace" -> forEver(Latency.pace(transport));
            case "listen" -> Latency.listen(transport);
            default -> throw new IllegalArgumentException("there is no role " + role);
        }
    }

    private static void stall(Meter.Work attached) throws InterruptedException {
        Thread.sleep(Long.MAX_VALUE);
        Reference.reachabilityFence(attached);
    }
}
