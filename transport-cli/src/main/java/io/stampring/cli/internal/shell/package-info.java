/** The process's dealings with its shell: arguments, standard streams, signals and exit codes. */
@NullMarked
package io.stampring.cli.internal.shell;

import org.jspecify.annotations.NullMarked;
