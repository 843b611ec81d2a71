repo:
  namespace: bathmos
