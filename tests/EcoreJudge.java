import java.io.File;
import org.eclipse.emf.common.util.Diagnostic;
import org.eclipse.emf.common.util.URI;
import org.eclipse.emf.ecore.EObject;
import org.eclipse.emf.ecore.resource.ResourceSet;
import org.eclipse.emf.ecore.resource.impl.ResourceSetImpl;
import org.eclipse.emf.ecore.util.Diagnostician;
import org.eclipse.emf.ecore.xmi.impl.EcoreResourceFactoryImpl;

/** Loads Ecore files with EMF, and prints the errors that its validator finds. */
final class EcoreJudge {
    private EcoreJudge() {}

    public static void main(String[] paths) {
        for (String path : paths) {
            ResourceSet set = new ResourceSetImpl();
            set.getResourceFactoryRegistry().getExtensionToFactoryMap().put("*", new EcoreResourceFactoryImpl());
            File file = new File(path);
            for (EObject root : set.getResource(URI.createFileURI(file.getAbsolutePath()), true).getContents()) {
                for (Diagnostic found : Diagnostician.INSTANCE.validate(root).getChildren()) {
                    if (found.getSeverity() >= Diagnostic.ERROR) {
                        System.out.println(file.getName() + ": " + found.getMessage());
                    }
                }
            }
        }
    }
}
