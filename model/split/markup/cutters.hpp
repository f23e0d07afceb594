// Markup as records: the markup itself becomes shapes, and values go to columns by their tag or key.
// Nothing is validated, so text that is cut or malformed only gains less.
#pragma once

#include "model/split/records/cut_text.hpp"

namespace kbzip::markup {

/// A record is a line, and a column stands for a whole path of keys.
records::CutText cut_json_lines(View text);

/// A record ends with each value, and a column stands for a key.
records::CutText cut_json(View text);

/// A record is an object of the outermost array of objects, and a column stands for a whole path of keys.
records::CutText cut_json_elements(View text);
/// The usual size of those objects, or 0 if there are none.
size_t json_element_size(View text);

/// The same for XML and HTML.
records::CutText cut_xml(View text);

}  // namespace kbzip::markup
