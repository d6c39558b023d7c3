def local_search_files(instance, parameters):
    return []


class LocalSearch:
    pass
