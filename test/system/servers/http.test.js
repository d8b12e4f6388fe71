import t from "tap";
import { transportSuite } from "../../fixtures/servers-suite.js";

// This server has none of the shortcuts that the one of the HTTPS test has: libsvn must fetch each
// file in a request of its own, several at once, and list a tree directory by directory.
const directives = `SVNAllowBulkUpdates Off
LoadModule headers_module /usr/lib/apache2/modules/mod_headers.so
Header edit DAV "dav/svn/list" "dav/svn/none"`;

transportSuite(t, ["http"], { directives });
