package io.stampring.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Loads a second copy of the library, rewritten to send its memory accesses through {@link WatchedMemory} and
 * its file operations through {@link WatchedFiles}, and to take its time from {@link WatchedClock}. The classes of this package, and of other libraries, stay shared:
 * jffi's native part loads only once in a JVM.
 */
public final class WatchedLibrary extends ClassLoader {
    private static final WatchedLibrary LOADER = new WatchedLibrary();
    private static final String WATCH = WatchedMemory.class.getName().replace('.', '/');
    private static final String CLOCK = WatchedClock.class.getName().replace('.', '/');
    private static final String FILES = WatchedFiles.class.getName().replace('.', '/');
    private static final Pattern FILE_USERS =
            Pattern.compile("io/stampring/(internal/(journal|ring|file)/.*|ring/(?!.*Test).*)");
    private static final String OS = "io/stampring/internal/os/";
    private static final Set<String> UNSAFE_USERS = Set.of(OS + "Memory", OS + "NativeBlock");
    private static final Set<String> CLOCK_CALLS = Set.of(
            "java/lang/System.nanoTime()J",
            "java/lang/System.currentTimeMillis()J",
            "java/time/Instant.now()Ljava/time/Instant;",
            "java/util/concurrent/locks/LockSupport.parkNanos(J)V");
    private static final Set<String> FILE_CHANGES =
            Set.of("createFile", "fallocate", "pwrite", "setPosixFilePermissions", "createLink", "delete");

    /** Code to run on the watched copy: a public class with a public constructor that takes nothing. */
    @FunctionalInterface
    public interface Script {
        /** The notes are how it talks to the test, which cannot share the library's types with it. */
        void run(Path file, Map<String, Long> notes) throws Exception;
    }

    private WatchedLibrary() {
        super(WatchedLibrary.class.getClassLoader());
    }

    /** Runs a script, and {@code afterStep} after each of its stores to a mapped file and each step of a creation. */
    public static void run(Class<? extends Script> script, Path file, Map<String, Long> notes, Runnable afterStep)
            throws Exception {
        assumeTrue(
                "Linux".equals(System.getProperty("os.name"))
                        && !"portable".equals(System.getProperty("stampring.platform")),
                "only the Linux platform's mappings are watched");
        Script watched =
                (Script) LOADER.loadClass(script.getName()).getConstructor().newInstance();
        WatchedMemory.onStep(afterStep);
        try {
            watched.run(file, notes);
        } finally {
            WatchedMemory.onStep(() -> {});
        }
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("io.stampring.") || name.startsWith("io.stampring.testing.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) {
            return loaded;
        }
        try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            byte[] bytes = rewrite(in.readAllBytes(), name.startsWith("io.stampring.internal."));
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private static byte[] rewrite(byte[] original, boolean withMemory) {
        ClassReader reader = new ClassReader(original);
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        ClassVisitor visitor = new ClassVisitor(Opcodes.ASM9, writer) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String generic, String[] thrown) {
                MethodVisitor next = new ClockRewriter(
                        super.visitMethod(access, name, type, generic, thrown), reader.getClassName());
                next = FILE_USERS.matcher(reader.getClassName()).matches() ? new FileRewriter(next) : next;
                return withMemory ? new Rewriter(next, reader.getClassName(), name) : next;
            }
        };
        reader.accept(visitor, 0);
        return writer.toByteArray();
    }

    private static final class ClockRewriter extends MethodVisitor {
        private final boolean waitsWithoutThread;

        ClockRewriter(MethodVisitor next, String className) {
            super(Opcodes.ASM9, next);
            waitsWithoutThread = className.equals("io/stampring/ring/AsyncWait");
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            if (waitsWithoutThread && name.equals("listen")) {
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC, CLOCK, name, "(Ljava/lang/Object;" + type.substring(1), false);
                return;
            }
            boolean timed =
                    CLOCK_CALLS.contains(owner + "." + name + type) || (waitsWithoutThread && name.equals("schedule"));
            super.visitMethodInsn(opcode, timed ? CLOCK : owner, name, type, isInterface);
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String type, Handle bootstrap, Object... arguments) {
            Object[] watched = arguments.clone();
            for (int i = 0; i < watched.length; i++) {
                if (watched[i] instanceof Handle target
                        && CLOCK_CALLS.contains(target.getOwner() + "." + target.getName() + target.getDesc())) {
                    watched[i] = new Handle(Opcodes.H_INVOKESTATIC, CLOCK, target.getName(), target.getDesc(), false);
                }
            }
            super.visitInvokeDynamicInsn(name, type, bootstrap, watched);
        }
    }

    private static final class FileRewriter extends MethodVisitor {
        private static final String CHANNEL = "java/nio/channels/FileChannel";
        private static final Set<String> REPLACED = Set.of(
                CHANNEL + ".open",
                CHANNEL + ".write",
                CHANNEL + ".truncate",
                CHANNEL + ".force",
                "java/nio/file/Files.move",
                "java/nio/file/Files.delete",
                "java/nio/file/Files.deleteIfExists",
                "io/stampring/internal/file/FileCreator.newId");
        private static final Set<String> CHANGES =
                Set.of("createFile", "createDirectories", "createLink", "createSymbolicLink");
        private static final Set<String> LOOKS = Set.of("exists", "isMissing", "identity");

        FileRewriter(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            if (REPLACED.contains(owner + "." + name)) {
                String asStatic = opcode == Opcodes.INVOKESTATIC ? type : "(L" + CHANNEL + ";" + type.substring(1);
                super.visitMethodInsn(Opcodes.INVOKESTATIC, FILES, name, asStatic, false);
                return;
            }
            if (name.equals("allocateDirect")) {
                super.visitMethodInsn(Opcodes.INVOKESTATIC, WATCH, name, type, false);
                return;
            }
            if (owner.equals(OS + "FileWatch") && (name.equals("version") || name.equals("settledVersion"))) {
                super.visitMethodInsn(Opcodes.INVOKESTATIC, FILES, name, "(Ljava/lang/Object;)J", false);
                return;
            }
            boolean isWatch = owner.equals(OS + "FileWatch") && LOOKS.contains(name);
            if (isWatch || owner.equals("java/nio/file/Files") || (owner.equals(CHANNEL) && !name.equals("close"))) {
                String hook = CHANGES.contains(name) ? "beforeNaming" : "beforeLook";
                super.visitMethodInsn(Opcodes.INVOKESTATIC, FILES, hook, "()V", false);
            }
            super.visitMethodInsn(opcode, owner, name, type, isInterface);
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String type, Handle bootstrap, Object... arguments) {
            Object[] watched = arguments.clone();
            for (int i = 0; i < watched.length; i++) {
                if (watched[i] instanceof Handle target
                        && (target.getOwner() + "." + target.getName()).equals("java/io/File.exists")) {
                    watched[i] = new Handle(Opcodes.H_INVOKESTATIC, FILES, "exists", "(Ljava/io/File;)Z", false);
                }
            }
            super.visitInvokeDynamicInsn(name, type, bootstrap, watched);
        }
    }

    private static final class Rewriter extends MethodVisitor {
        private final String className;
        private final String method;

        Rewriter(MethodVisitor next, String className, String method) {
            super(Opcodes.ASM9, next);
            this.className = className;
            this.method = method;
        }

        @Override
        public void visitCode() {
            super.visitCode();
            switch (className + "." + method) {
                case OS + "LinuxMapping.<init>" -> {
                    IntStream.of(1, 3, 5).forEach(local -> visitVarInsn(Opcodes.LLOAD, local));
                    call("mapped", "(JJJ)V");
                }
                case OS + "Libc.munmap" -> {
                    visitVarInsn(Opcodes.LLOAD, 0);
                    call("unmapped", "(J)V");
                }
                case OS + "Window.show" -> {
                    visitVarInsn(Opcodes.LLOAD, 1);
                    visitVarInsn(Opcodes.ILOAD, 3);
                    call("shown", "(JI)V");
                }
                default -> {}
            }
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String type, boolean isInterface) {
            if (owner.equals("org/agrona/UnsafeApi")
                    && UNSAFE_USERS.contains(className)
                    && !method.equals("<clinit>")) {
                call(name, type);
                return;
            }
            if (className.equals(OS + "AddressSpace") && name.equals("room")) { // reading /proc at each opening is slow
                visitLdcInsn(Long.MAX_VALUE);
                return;
            }
            boolean readsLibcsText =
                    className.equals(OS + "Libc") && method.equals("describe") && name.equals("getByte");
            super.visitMethodInsn(opcode, readsLibcsText ? "org/agrona/UnsafeApi" : owner, name, type, isInterface);
            if (FILE_CHANGES.contains(name)) {
                call("step", "()V");
            }
        }

        /** A test may have put a proxy in the platform's place. */
        @Override
        public void visitTypeInsn(int opcode, String type) {
            boolean asksForLinux = opcode == Opcodes.INSTANCEOF
                    && className.equals(OS + "FileWatch")
                    && type.equals(OS + "LinuxPlatform");
            super.visitTypeInsn(opcode, asksForLinux ? OS + "Platform" : type);
        }

        private void call(String name, String type) {
            super.visitMethodInsn(Opcodes.INVOKESTATIC, WATCH, name, type, false);
        }
    }
}
