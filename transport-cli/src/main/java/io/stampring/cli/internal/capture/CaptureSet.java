package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.CheckedInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.agrona.CloseHelper;

/** The captures of one load, and the order in which they start. */
public final class CaptureSet implements AutoCloseable {
    private final Opener opener;
    private final List<CaptureFile> files = new ArrayList<>();
    private boolean sorted;

    /** Opens a regular file, as often as it is asked to. */
    @FunctionalInterface
    public interface Opener {
        CheckedInput open(String file) throws IOException;
    }

    public CaptureSet(Opener opener) {
        this.opener = opener;
    }

    /** Adds a regular file. */
    public void add(String file) {
        files.add(new CaptureFile(file, opener, null));
    }

    /** Adds a pipe, which it will close. */
    public void add(String file, CheckedInput pipe) {
        files.add(new CaptureFile(file, opener, pipe));
    }

    @Override
    public void close() {
        CloseHelper.closeAll(files);
    }

    /**
     * By their first times, and else as they were named. A file whose packets go on from those of the one named before
     * it stays behind that one, since then it is the clock that is wrong.
     */
    List<CaptureFile> inOrder() throws IOException {
        if (!sorted && files.size() > 1) {
            for (int i = 0; i < files.size(); i++) {
                CaptureFile file = files.get(i);
                file.survey();
                if (i > 0 && file.continues(files.get(i - 1))) {
                    file.time = Math.max(file.time, files.get(i - 1).time);
                }
            }
            files.sort(Comparator.comparingLong(file -> file.time));
        }
        sorted = true;
        return files;
    }

    /** The flows of a known protocol with which any of several files starts. */
    Set<Flow> startingFlows() throws IOException {
        return inOrder().stream()
                .flatMap(file -> file.starts.stream())
                .map(CaptureFile.Start::flow)
                .collect(Collectors.toSet());
    }
}
