package weir.release;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import javassist.bytecode.AccessFlag;
import javassist.bytecode.AnnotationsAttribute;
import javassist.bytecode.AttributeInfo;
import javassist.bytecode.ClassFile;
import javassist.bytecode.MethodInfo;
import org.apiguardian.api.API;

/** The classes and members that other programs may use: public, and not marked as internal. */
final class OfferedClasses {
  private final Map<String, ClassFile> classes = new TreeMap<>();

  OfferedClasses(List<Path> jars) throws IOException {
    for (Path jar : jars) {
      try (var zip = new ZipFile(jar.toFile())) {
        for (ZipEntry entry : Collections.list(zip.entries())) {
          if (entry.getName().endsWith(".class")) {
            var file = new ClassFile(new DataInputStream(zip.getInputStream(entry)));
            classes.put(file.getName(), file);
          }
        }
      }
    }
  }

  List<String> names() {
    return classes.keySet().stream().filter(this::isOffered).toList();
  }

  /** Writes their signatures as a jar without code, which is small enough to keep. */
  Path writeSignatures(Path jar) throws IOException {
    try (var zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (String name : names()) {
        var entry = new ZipEntry(name.replace('.', '/') + ".class");
        entry.setTime(0);
        zip.putNextEntry(entry);
        stripped(classes.get(name)).write(new DataOutputStream(zip));
      }
    }
    return jar;
  }

  /** What japicmp finds that would stop a program from compiling or linking. */
  static List<String> breaks(Path releasedSignatures, Path currentSignatures) {
    var options = new JarArchiveComparatorOptions();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.getIgnoreMissingClasses().setIgnoreAllMissingClasses(true);
    List<String> breaks = new ArrayList<>();
    for (JApiClass type :
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(releasedSignatures.toFile(), "released"),
                new JApiCmpArchive(currentSignatures.toFile(), "current"))) {
      String name = type.getFullyQualifiedName();
      addBreaks(name, type, breaks);
      addBreaks(name, type.getSuperclass(), breaks);
      type.getInterfaces().forEach(each -> addBreaks(name, each, breaks));
      type.getFields().forEach(field -> addBreaks(name + "." + field.getName(), field, breaks));
      type.getConstructors().forEach(each -> addBreaks(name + signature(each), each, breaks));
      type.getMethods().forEach(each -> addBreaks(name + signature(each), each, breaks));
    }
    return breaks;
  }

  private static void addBreaks(String name, JApiCompatibility member, List<String> breaks) {
    member.getCompatibilityChanges().stream()
        .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
        .forEach(change -> breaks.add(name + ": " + change.getType()));
  }

  private static String signature(JApiBehavior method) {
    return "." + method.getName() + method.getParameters().stream().map(p -> p.getType()).toList();
  }

  private boolean isOffered(String name) {
    ClassFile type = classes.get(name);
    ClassFile packageInfo = classes.get(name.replaceFirst("[^.]+$", "package-info"));
    int nesting = name.lastIndexOf('$');
    return isOffered(type.getAccessFlags(), type.getAttributes())
        && (packageInfo == null || !isInternal(packageInfo.getAttributes()))
        && (nesting < 0 || isOffered(name.substring(0, nesting)));
  }

  private static boolean isOffered(int accessFlags, List<AttributeInfo> attributes) {
    return (accessFlags & (AccessFlag.PUBLIC | AccessFlag.PROTECTED)) != 0
        && !isInternal(attributes);
  }

  private static boolean isInternal(List<AttributeInfo> attributes) {
    return attributes.stream()
        .anyMatch(
            attribute ->
                attribute instanceof AnnotationsAttribute annotations
                    && String.valueOf(annotations.getAnnotation(API.class.getName()))
                        .contains("INTERNAL"));
  }

  private static ClassFile stripped(ClassFile type) {
    type.getFields().removeIf(each -> !isOffered(each.getAccessFlags(), each.getAttributes()));
    type.getMethods().removeIf(each -> !isOffered(each.getAccessFlags(), each.getAttributes()));
    type.getMethods().forEach(MethodInfo::removeCodeAttribute);
    type.removeAttribute("Record");
    type.removeAttribute("PermittedSubclasses");
    type.removeAttribute("BootstrapMethods");
    type.compact();
    return type;
  }
}
