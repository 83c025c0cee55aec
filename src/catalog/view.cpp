#include "catalog/view.hpp"

namespace tine::catalog {

const ViewSource* View::find_source(const QualifiedName& name) const {
  for (const ViewSource& source : sources) {
    if (source.schema == name.schema && source.name == name.name) return &source;
  }
  return nullptr;
}

}  // namespace tine::catalog
