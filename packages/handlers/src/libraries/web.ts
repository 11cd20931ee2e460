// These set the globals themselves.
import "core-js/modules/web.dom-exception.constructor.js";
import "core-js/modules/web.atob.js";
import "core-js/modules/web.btoa.js";
import "core-js/modules/web.structured-clone.js";
import "core-js/web/url.js";
