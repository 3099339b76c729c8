package io.stampring.internal.os;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.stampring.testing.Child;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs on both ways of calling the C library, when there is a JDK for each. */
@LinuxOnly
class LibcTest {
    private static final int EBADF = 9;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void aFailureIsItsErrnoWhateverTheWidthOfTheResult() {
        assertThat(Libc.fcntl(-1, Libc.F_OFD_GETLK, 0)).isEqualTo(-EBADF);
        assertThat(Libc.size(-1)).isEqualTo(-EBADF);
        assertThat(Libc.fallocate(-1, 0, 1)).isEqualTo(-EBADF);
        assertThat(Libc.mmap(0, 0, Libc.PROT_READ, Libc.MAP_PRIVATE | Libc.MAP_ANONYMOUS, -1))
                .isEqualTo(-Libc.EINVAL);
        assertThat(Libc.describe(-EBADF)).isNotBlank().isNotEqualTo(Libc.describe(-Libc.EINVAL));
    }

    /** In a JVM of its own, since the one that drives the tests has no optimising compiler. */
    @Test
    void aCompiledCallAllocatesNothing() {
        Child child = sandbox.start(Sandbox.javaCommand(List.of("-Xbatch"), Meter.class));
        assertThat(child.expectExit(0).out()).isEqualTo("0 bytes");
    }

    static final class Meter {
        public static void main(String[] arguments) {
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            long allocated = 0;
            for (int round = 0; round < 4; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                wrongResults(true, 50_000);
                wrongResults(false, 50_000);
                allocated = threads.getCurrentThreadAllocatedBytes() - before;
            }
            System.out.print(allocated + " bytes");
        }
    }

    @Test
    void eachThreadGetsItsOwnErrno() throws Exception {
        ExecutorService threads = Runtime.version().feature() >= 21
                ? (ExecutorService) Executors.class
                        .getMethod("newVirtualThreadPerTaskExecutor")
                        .invoke(null)
                : Executors.newFixedThreadPool(8);
        try {
            List<Callable<Integer>> tasks = new ArrayList<>();
            for (int i = 0; i < 2_000; i++) {
                boolean badDescriptor = i % 2 == 0;
                tasks.add(() -> {
                    int wrong = wrongResults(badDescriptor, 200);
                    Thread.yield(); // perhaps to another carrier
                    return wrong + wrongResults(!badDescriptor, 200);
                });
            }
            for (Future<Integer> wrong : threads.invokeAll(tasks)) {
                assertThat(wrong.get()).isZero();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    private static int wrongResults(boolean badDescriptor, int calls) {
        int wrong = 0;
        for (int i = 0; i < calls; i++) {
            boolean right = badDescriptor ? Libc.size(-1) == -EBADF : Libc.munmap(1, 1) == -Libc.EINVAL;
            wrong += right ? 0 : 1;
        }
        return wrong;
    }
}
