/** The comparison with other transports: what is run, and how it is reported. */
@NullMarked
package io.stampring.benchmarks;

import org.jspecify.annotations.NullMarked;
