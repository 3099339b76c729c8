/** The file formats, for the library's use alone. */
@SuppressWarnings("module") // io.stampring.core is built later
module io.stampring.layout {
    requires static org.jspecify;

    exports io.stampring.internal.layout to
            io.stampring.core;
    exports io.stampring.internal.layout.presence to
            io.stampring.core;
    exports io.stampring.internal.layout.state to
            io.stampring.core;
    exports io.stampring.internal.layout.stream to
            io.stampring.core;
}
