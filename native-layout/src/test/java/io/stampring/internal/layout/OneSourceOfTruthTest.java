package io.stampring.internal.layout;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The ring's constants are those of this package's classes. Sub-packages describe other kinds of file. */
class OneSourceOfTruthTest {
    private static final String PACKAGE = FileHeader.class.getPackageName();
    private static final Pattern TABLE_ROW = Pattern.compile("(?m)^\\| (\\w+) \\|(?: \\w+ \\|)? `(\\w+\\.\\w+)` \\|");
    private static final Pattern DEFINE = Pattern.compile("(?m)^#define (\\w+) (.*)$");

    @Test
    void theFormatDocumentHasExactlyTheJavaConstants() throws Exception {
        String document = Files.readString(Path.of("../docs/format.md"));

        assertThat(parse(TABLE_ROW, document, 2, 1)).containsExactlyInAnyOrderEntriesOf(javaConstants());
    }

    @Test
    void theCHeaderHasExactlyTheJavaConstants() throws Exception {
        String header = Files.readString(Path.of("src/main/c/stampring.h"));
        String layout = header.substring(header.indexOf("/* ==== Layout"), header.indexOf("/* ==== Code"));
        Map<String, Long> expected = new TreeMap<>();
        javaConstants().forEach((name, value) -> expected.put(macro(name), value));

        assertThat(parse(DEFINE, layout, 1, 2)).containsExactlyInAnyOrderEntriesOf(expected);
    }

    private static String macro(String name) {
        return "STAMPRING_" + name.replaceAll("(?<=[a-z])(?=[A-Z])|\\.", "_").toUpperCase(Locale.ROOT);
    }

    private static Map<String, Long> parse(Pattern pattern, String text, int name, int value) {
        return pattern.matcher(text)
                .results()
                .collect(Collectors.toMap(match -> match.group(name), match -> Long.decode(match.group(value))));
    }

    private static Map<String, Long> javaConstants() throws ReflectiveOperationException {
        Map<String, Long> constants = new TreeMap<>();
        for (String file : new File("src/main/java", PACKAGE.replace('.', '/')).list()) {
            if (file.matches("\\w+\\.java")) {
                Class<?> type = Class.forName(PACKAGE + "." + file.replace(".java", ""));
                for (Field field : type.getFields()) {
                    if (Modifier.isStatic(field.getModifiers())) {
                        constants.put(type.getSimpleName() + "." + field.getName(), field.getLong(null));
                    }
                }
            }
        }
        assertThat(constants).containsEntry("FileHeader.MAGIC", FileHeader.MAGIC);
        return constants;
    }
}
