/** Measures a transport between real processes. {@code stampring bench} and the comparison with peers both use it. */
@NullMarked
package io.stampring.cli.internal.bench;

import org.jspecify.annotations.NullMarked;
