package io.stampring.internal.os;

import java.lang.ref.Cleaner;
import java.nio.MappedByteBuffer;
import org.agrona.BufferUtil;

/** A {@link MappedByteBuffer}, which the JDK unmaps once it is unreachable. */
final class PortableMapping implements Mapping {
    private final MappedByteBuffer buffer;
    private final Cleaner.Cleanable counted;

    PortableMapping(MappedByteBuffer buffer) {
        this.buffer = buffer;
        counted = AddressSpace.track(this, buffer.capacity(), () -> {}); // the JDK does the unmapping
    }

    @Override
    public long address() {
        return BufferUtil.address(buffer);
    }

    @Override
    public void preTouch() {
        buffer.load();
    }

    @Override
    public void lockInMemory() {
        throw PortablePlatform.unsupported("lock memory");
    }

    @Override
    public void revoke() {
        // The JDK cannot replace pages. They stay the file's until the buffer is collected.
    }

    @Override
    public void unmap() {
        BufferUtil.free(buffer);
        counted.clean();
    }
}
