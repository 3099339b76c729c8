package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.CpuAffinity;
import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

@LinuxOnly
class TuningTest extends Scene {
    @Test
    void aLockedRingStaysInMemoryUntilItIsClosed() throws IOException {
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.readOnly());
        long kibibytes = Files.size(ring) / 1024;
        publisher.lockInMemory();
        assertThat(status("VmLck")).isEqualTo(kibibytes + " kB");
        subscriber.lockInMemory();
        assertThat(status("VmLck")).isEqualTo(2 * kibibytes + " kB");
        publisher.close();
        subscriber.close();
        assertThat(status("VmLck")).isEqualTo("0 kB");
    }

    @Test
    void aLimitThatIsTooLowIsNamed() {
        Remote limited = remoteUnder("a user namespace", "unshare", "-Ur", "prlimit", "--memlock=4096");
        assertThat(limited.run("publisher").ask("lock"))
                .startsWith("error SYSTEM")
                .contains("ulimit -l");
        limited.run("publish 3");
    }

    @Test
    void pinningMovesOnlyTheCallingThread() throws Exception {
        String allowed = status("Cpus_allowed_list");
        String last = allowed.replaceAll(".*\\D", "");
        Task<String> pinned = inBackground(() -> {
            CpuAffinity.pin(Integer.parseInt(last));
            return status("Cpus_allowed_list");
        });
        assertThat(pinned.result()).isEqualTo(last);
        assertThat(refusal(StampringException.Reason.SYSTEM, () -> CpuAffinity.pin(8191)))
                .contains("CPU 8191");
        assertThat(status("Cpus_allowed_list")).isEqualTo(allowed);
    }

    private static String status(String field) throws IOException {
        String status = Files.readString(Path.of("/proc/thread-self/status"));
        return status.replaceAll("(?s).*\n" + field + ":\\s*([^\n]*).*", "$1");
    }
}
