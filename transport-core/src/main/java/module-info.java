/**
 * Rings, streams and state trees in shared memory.
 *
 * <p>Before JDK 22 it also needs jffi, on the module path or the class path.
 */
@SuppressWarnings({"requires-automatic", "requires-transitive-automatic"}) // Agrona names itself in its manifest
module io.stampring.core {
    requires transitive org.agrona;
    requires io.stampring.layout;
    requires static org.jspecify;

    exports io.stampring;
    exports io.stampring.journal;
    exports io.stampring.ring;
    exports io.stampring.state;
    exports io.stampring.stream;
}
