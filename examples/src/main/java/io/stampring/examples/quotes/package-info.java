/** The processes of the demo: writing in place, and lossless beside lossy delivery. */
@NullMarked
package io.stampring.examples.quotes;

import org.jspecify.annotations.NullMarked;
